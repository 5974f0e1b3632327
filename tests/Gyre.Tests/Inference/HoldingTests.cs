using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Simulation;

namespace Gyre.Tests.Inference;

public class HoldingTests(ITestOutputHelper output)
{
    private static readonly Model Holding = Model.Create(Pipe.Settings);
    private static readonly Model Renewing = Holding.With(
        Holding.Settings with
        {
            Filter = new Filter { RenewBeyond = 0 },
        },
        keepParts: true
    );
    private static readonly Trial Trial = new(Pipe.Settings);

    [Theory, InlineData(0.9), InlineData(0.9995)]
    public void On_a_linear_model_a_held_gain_stays_with_the_Kalman_filter(double correlation)
    {
        const int Frames = 300;
        var toy = new LinearGaussian(24, 20, correlation, noise: 0.05, seed: 1);
        var filter = new GaussianFilter(toy.Initial, toy, new GaussianOptions { Reaches = (_, _) => 0 });
        double evidence = 0;
        int held = 0;
        for (int frame = 0; frame < Frames; frame++)
        {
            FilterStep step = filter.Update(1, toy.Next());
            evidence += step.LogEvidence;
            held += step.Held == Held.Gain ? 1 : 0;
            (double spread, double error) = toy.Compare(filter.Belief);
            Assert.InRange(spread, 0.99, 1.06);
            Assert.InRange(error, 0, 0.15);
        }

        Assert.InRange(held, 0.8 * Frames, Frames);
        Assert.Equal(toy.LogEvidence / Frames, evidence / Frames, 0.02);
    }

    [Theory, InlineData(2, 1e-8), InlineData(40, 0.1)]
    public void Catching_up_gives_the_covariance_of_an_update_in_every_frame(int frames, double tolerance)
    {
        // The last three coordinates are held, and the first drives the second, as a core's rate does its size.
        const int Order = 30;
        var step = new StillStep(
            [.. Vectors.Filled(Order - 3, 0.99), 1, 1, 1],
            [.. Vectors.Filled(Order - 3, 0.02), 0, 0, 0],
            [new Link(0, 1, 0.3)]
        );
        var toy = new LinearGaussian(Order, 20, correlation: 1, noise: 0.02, seed: 2);
        var update = new GaussianUpdate(Order, new GaussianOptions { HeldCoordinates = 3 });
        Matrix jacobian = Matrix.From(20, Order, (i, j) => toy.Sensitivity[i, (j + 3) % Order]);
        Gain Next(Gaussian belief) => update.GainFor(belief, new Transition(step), jacobian)!;

        Gain first = Next(toy.Initial);
        Gaussian start = toy.Initial.With(first.Root);
        Gaussian exact = Enumerable.Range(0, frames).Aggregate(start, (belief, _) => belief.With(Next(belief).Root));
        var hold = new Hold(first, DerivativesAt: [], Weighting: default, step) { Frames = frames };
        Gaussian caughtUp = new CatchUp(Order).Of(start, hold);
        double Gap(Gaussian belief) =>
            belief.Variances().Zip(exact.Variances(), (own, right) => Math.Log(own / right) / 2).Rms();
        output.WriteLine($"s.d. off by {Gap(caughtUp)}; {Gap(start)} before");
        Assert.InRange(Gap(caughtUp), 0, Math.Min(tolerance, Gap(start) / 10));
    }

    [Fact]
    public void A_pipe_renews_in_few_frames_and_filters_smooths_and_forecasts_as_if_in_all()
    {
        SimulatedFrame[] truth = Trial.Draw(160, seed: 3);
        Estimate[] held = Trial.Track(Holding, truth);
        Estimate[] renewed = Trial.Track(Renewing, truth);
        Assert.InRange(held.Count(estimate => estimate.Step!.Held == Held.Nothing), 10, 40);
        Assert.InRange(held.Count(estimate => estimate.Step!.Held == Held.Gain), 100, 150);
        Assert.All(renewed, estimate => Assert.Equal(Held.Nothing, estimate.Step!.Held));
        Assert.Equal(
            renewed.Average(estimate => estimate.Step!.LogEvidence),
            held.Average(estimate => estimate.Step!.LogEvidence),
            0.6
        );

        AssertAlike(held, renewed, estimate => estimate.Posterior);
        AssertAlike(held, renewed, estimate => estimate.Posterior.Forecast(0.005));
        AssertAlike([.. Smoother.Smooth(Holding, held)], [.. Smoother.Smooth(Renewing, renewed)], estimate =>
            estimate.Posterior
        );
    }

    [Fact]
    public void Indices_are_the_same_whether_or_not_the_covariances_part_is_remembered()
    {
        Estimate last = Trial.Track(Holding, Trial.Draw(12, seed: 1))[^1];
        var belief = (Gaussian)last.Posterior.Belief;
        Assert.NotNull(belief.Memo);
        last.Posterior.With(belief.MovedTo(new double[belief.Dimension])).Indices();
        Assert.Equal(last.Posterior.With(belief.With(belief.Root)).Indices(), last.Posterior.Indices());
    }

    [Fact]
    public void A_sudden_event_or_a_lost_reading_is_met_in_its_own_frame()
    {
        var tracker = new Tracker(
            Holding.With(
                Holding.Settings with
                {
                    Dynamics = Holding.Settings.Dynamics with { Jumps = true },
                },
                keepParts: true
            )
        );
        int number = 0;
        FilterStep Take(double[] volts) => tracker.Update(new Frame(++number, 0.001 * number, volts)).Step!;
        FilterStep Settle(double[] volts) =>
            Enumerable.Range(0, 30).Select(_ => Take(Noisy(volts))).ToArray().Last(step => step.Held == Held.Gain);
        double[] Noisy(double[] volts) =>
            [.. volts.Select((value, i) => value + (1e-4 * new RandomSource(number).Split(i).Normal()))];

        var plain = new Field(Math.Log(0.15));
        double[] calm = [.. Holding.Predict(plain).MeanVolts];
        Settle(calm);
        Assert.Equal(Held.Derivatives, Take(Noisy([double.NaN, .. calm[1..]])).Held);
        Settle(calm);

        var spot = new Point(0.035, 0);
        FilterStep sudden = Take(
            Noisy([.. Holding.Predict(plain with { Bumps = [new Bump(0.7, spot, 0.01)] }).MeanVolts])
        );
        Assert.Equal(Held.Nothing, sudden.Held);
        Assert.Equal(Math.Log(0.15) + 0.7, tracker.Latest!.At(spot.X, spot.Y).LogMean, 0.12);
    }

    private void AssertAlike(Estimate[] held, Estimate[] renewed, Func<Estimate, Posterior> read)
    {
        Point[] points = Pipe.Settings.Rig.Vessel.Quadrature(0.012).Points;
        IEnumerable<Gyre.Analysis.PointEstimate> Pixels(Estimate[] run) =>
            run.Where(estimate => estimate.Frame % 5 == 0).SelectMany(estimate => read(estimate).At(points));
        var pairs = Pixels(held).Zip(Pixels(renewed)).ToArray();
        double apart = pairs.Select(pair => (pair.First.LogMean - pair.Second.LogMean) / pair.Second.LogSd).Rms();
        double width = pairs.Average(pair => pair.First.LogSd / pair.Second.LogSd);
        output.WriteLine($"{apart:F3} s.d. apart, {width:F3} times as wide");
        Assert.InRange(apart, 0, 0.25);
        Assert.InRange(width, 0.97, 1.03);
    }
}
