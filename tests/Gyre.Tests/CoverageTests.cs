using Gyre.Experiments;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.Solvers;

namespace Gyre.Tests;

/// <summary>
/// A small version of the coverage benchmark. Each band is widened by two standard errors over its runs.
/// </summary>
public class CoverageTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(Resolution.Coarse, 1, 0.98, 40), InlineData(Resolution.Medium, 1, 0.98, 40)]
    [InlineData(Resolution.Coarse, 150, 0.98, 5), InlineData(Resolution.Medium, 150, 0.999, 6)]
    public void The_Gaussian_filters_intervals_are_honest(
        Resolution resolution,
        int frames,
        double correlation,
        int runs
    ) =>
        AssertCoverage(
            Pipe.Settings with
            {
                Solver = new Solver { Resolution = resolution },
                Dynamics = new Dynamics { MemorySeconds = -0.001 / Math.Log(correlation) },
            },
            frames,
            runs,
            0.85,
            0.95
        );

    [Fact]
    public void With_few_readings_they_stay_honest_over_a_long_run_on_a_slow_field() =>
        AssertCoverage(
            Pipe.Eight with
            {
                Dynamics = new Dynamics { MemorySeconds = 1 },
            },
            frames: 300,
            runs: 16,
            0.88,
            0.94
        );

    [Fact]
    public void The_particle_filters_intervals_are_honest() =>
        AssertCoverage(
            Pipe.Eight with
            {
                Solver = new Solver { Resolution = Resolution.Coarse },
                Filter = new Filter { Kind = FilterKind.Particle, Particles = 300 },
            },
            frames: 3,
            runs: 8,
            0.85,
            0.95
        );

    [Fact]
    public void Ignoring_the_coarse_meshs_error_makes_them_far_too_narrow() =>
        AssertCoverage(
            Pipe.Settings with
            {
                Solver = new Solver { Resolution = Resolution.Coarse, ModelError = false },
            },
            frames: 40,
            runs: 5,
            0,
            0.6
        );

    private void AssertCoverage(Settings settings, int frames, int runs, double least, double most)
    {
        var trial = new Trial(settings);
        var model = Model.Create(settings);
        double[] shares = Enumerable
            .Range(100, runs)
            .Select(seed => trial.Draw(frames, seed))
            .Select(truth => trial.Score(model, truth, Trial.Track(model, truth)).Coverage)
            .ToArray();
        (double mean, double error) = CoverageCount.OverRuns(shares);
        output.WriteLine($"coverage {mean:F3} ± {error:F3}");
        Assert.InRange(mean, least - (2 * error), most + (2 * error));
    }
}
