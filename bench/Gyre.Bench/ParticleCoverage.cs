using Gyre.Analysis;
using Gyre.Simulation;
using Gyre.Tests;

namespace Gyre.Bench;

/// <summary>The particle filter at its defaults on <c>pipe16.toml</c>, beside the Gaussian filter on the same frames.</summary>
internal static class ParticleCoverage
{
    private const int Frames = 50;
    private const int Runs = 6;
    private const double Correlation = 0.98;

    // The plain sampler is timed on so many frames.
    private const int TimedFrames = 6;

    public static void Run()
    {
        Model gaussian = Create();
        Model particles = Create("filter.kind=particle");
        var simulator = new Simulator(gaussian.Settings);
        var grid = new PixelGrid(gaussian.Settings.Rig.Vessel, 20);
        var scorer = new Scorer(gaussian, simulator, grid);
        var imager = new Imager(gaussian, grid);
        SimulatedFrame[] Truth(int seed) => [.. simulator.Run(new Scenario { Frames = Frames, Background = 1 }, seed)];

        Outcome Compare(int seed)
        {
            SimulatedFrame[] truth = Truth(seed);
            Estimate[] own = Track(particles, truth, seed);
            Estimate[] peer = Track(gaussian, truth, seed);
            var distances = own.Zip(peer, (a, b) =>
                Images.Distance(imager.Render(a.Posterior), imager.Render(b.Posterior))
            );
            return new Outcome(scorer.Score(truth.Zip(own)), scorer.Score(truth.Zip(peer)), Images.Rms(distances));
        }

        Outcome[] runs = [.. Enumerable.Range(1, Runs).AsParallel().AsOrdered().Select(Compare)];
        Console.WriteLine($"{Runs} runs of {Frames} frames at correlation {Correlation}: coverage (r.m.s. error)");
        Console.WriteLine($"Particles {Coverage.Describe([.. runs.Select(run => run.Own)])}");
        Console.WriteLine($"Gaussian  {Coverage.Describe([.. runs.Select(run => run.Peer)])}");
        Console.WriteLine(
            $"Their means are {Images.Rms(runs.Select(run => run.Distance)):F2} s.d. apart (r.m.s.); by run, "
                + string.Join(", ", runs.Select(run => $"{run.Distance:F2}"))
        );

        double Seconds(Model model)
        {
            var tracker = new Tracker(model, new RunOptions { Threads = 1 });
            return Truth(1)[..TimedFrames]
                .Select(one => Yardstick.Time(() => tracker.Update(one.Frame)))
                .ToArray()[1..]
                .Sum();
        }

        Model plain = Create("filter.kind=particle", "filter.sampler=plain");
        Console.WriteLine(
            $"A frame after the first costs {Seconds(particles) / Seconds(plain):F2} of the plain sampler's."
        );
    }

    private static Model Create(params string[] overrides) =>
        Model.Create(
            Inputs.Rig("pipe16", [$"dynamics.memory_s={-0.001 / Math.Log(Correlation)}", .. overrides]).Settings
        );

    private static Estimate[] Track(Model model, SimulatedFrame[] truth, int seed)
    {
        var tracker = new Tracker(model, new RunOptions { Seed = seed, Threads = 1 });
        return [.. truth.Select(frame => tracker.Update(frame.Frame))];
    }

    private sealed record Outcome((double, double) Own, (double, double) Peer, double Distance);
}
