using Gyre.Fields;
using Gyre.Rigs;

namespace Gyre.Tests.Fields;

public class DynamicsTests
{
    [Theory]
    [InlineData(1.0)]
    [InlineData(0.5)]
    public void Brownian_variance_is_lambda_times_time_plus_tau_whatever_the_static_prior(double logSd)
    {
        var model = Model.Create(Paper.Settings with { Prior = Paper.Settings.Prior with { LogSd = logSd } });
        var first = new Posterior(model, model.Dynamics.Initial(), 1 / 49.0);
        Assert.Equal(10 * ((1 / 49.0) + 0.1), Math.Pow(first.At(0.2, 0.1).LogSd, 2), 0.003);
        Assert.Equal(10 * (0.5 + (1 / 49.0) + 0.1), Math.Pow(first.Forecast(0.5).At(0.2, 0.1).LogSd, 2), 0.01);
    }

    [Fact]
    public void Without_dynamics_a_forecast_is_the_prior()
    {
        var model = Model.Create(Paper.Settings with { Dynamics = new Dynamics { Kind = DynamicsKind.None }, Filter = Paper.Settings.Filter with { Particles = 100 } });
        var before = new Tracker(model).Update(new Frame(1, 0, new double[49].Select(_ => double.NaN).ToArray())).Posterior;
        Assert.Equal((0, 1), (Math.Round(before.Forecast(1).At(0.3, 0).LogMean, 6), Math.Round(before.Forecast(1).At(0.3, 0).LogSd, 6)));
    }
}
