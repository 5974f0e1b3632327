using Gyre.Analysis;
using Gyre.Experiments;
using Gyre.Simulation;
using Gyre.Tests;

namespace Gyre.Bench;

/// <summary>
/// How often 90 % intervals for the log-conductivity hold the truth, which is drawn from the model, uncut, and solved
/// on the fine mesh.
/// </summary>
internal static class Coverage
{
    private static readonly string[] Meshes = ["coarse", "medium"];
    private static readonly string[] Both = ["true", "false"];

    public static void RunGaussian()
    {
        Table("pipe16.toml, Gaussian filter", "pipe16", [], (1, 0.98, 400), (500, 0.98, 16), (500, 0.999, 32));
        Table(
            "8 electrodes, driven readings used, Gaussian filter",
            "pipe16",
            [
                "electrodes.count=8",
                "electrodes.width_m=0.007",
                "protocol.reciprocals=true",
                "protocol.driven=used",
                "noise.sd=0.001",
            ],
            (1, 0.98, 400),
            (500, 0.98, 16),
            (500, 0.999, 32)
        );
        Table("32 electrodes, Gaussian filter", "pipe16", FrameSpeed.WithElectrodes(32), (200, 0.995, 10));
    }

    public static void RunTall() =>
        Table(
            "tall16.toml with the prior of pipe16.toml, Gaussian filter",
            "tall16",
            ["data.frame_rate_hz=1000", "noise.sd=3e-5", "prior.median_s_per_m=0.15", "prior.level_sd=0.1"],
            (1, 0.98, 400),
            (250, 0.98, 12),
            (250, 0.999, 24)
        );

    private static void Table(
        string title,
        string rig,
        string[] overrides,
        params (int Frames, double Correlation, int Runs)[] rows
    )
    {
        Console.WriteLine($"{title}: coverage ± its standard error (r.m.s. error of the log-conductivity)");
        Console.WriteLine("frames  correlation  runs  mesh    error modelled          error ignored");
        foreach ((int frames, double correlation, int runs) in rows)
        {
            foreach (string mesh in Meshes)
            {
                IEnumerable<string> cells = Both.Select(flag =>
                    Measure(
                        Inputs
                            .Rig(
                                rig,
                                [
                                    .. overrides,
                                    $"dynamics.memory_s={-0.001 / Math.Log(correlation)}",
                                    $"solver.resolution={mesh}",
                                    $"solver.model_error={flag}",
                                ]
                            )
                            .Settings,
                        frames,
                        runs
                    )
                );
                Console.WriteLine(
                    $"{frames, 6}  {(frames > 1 ? correlation : null), 11}  {runs, 4}  "
                        + $"{mesh, -6}  {string.Join("   ", cells)}"
                );
            }
        }
    }

    private static string Measure(Settings settings, int frames, int runs)
    {
        Model model = Model.Create(settings);
        Simulator simulator = new Simulator(settings);
        var scorer = new Scorer(model, simulator, new PixelGrid(settings.Rig.Vessel, 20));
        (double Covered, double Square)[] results =
        [
            .. Enumerable
                .Range(1, runs)
                .AsParallel()
                .AsOrdered()
                .Select(seed =>
                {
                    var options = new RunOptions { Seed = seed, Threads = 1 };
                    var tracker = new Tracker(model, options);
                    return scorer.Score(
                        simulator
                            .Run(new Scenario { Frames = frames, Background = 1 }, seed)
                            .Select(truth => (truth, tracker.Update(truth.Frame)))
                    );
                }),
        ];
        return Describe(results);
    }

    /// <summary>The coverage over runs with its standard error, and the r.m.s. error.</summary>
    public static string Describe((double Coverage, double SquareError)[] scores)
    {
        (double mean, double error) = CoverageCount.OverRuns([.. scores.Select(score => score.Coverage)]);
        return $"{mean:F3} ± {error:F3} ({Math.Sqrt(scores.Average(score => score.SquareError)):F4})";
    }
}
