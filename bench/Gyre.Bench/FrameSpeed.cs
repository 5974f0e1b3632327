using Gyre.Inference;
using Gyre.Rigs;
using Gyre.Simulation;

namespace Gyre.Bench;

/// <summary>
/// What a frame costs on one thread, with its checks and its indices, on fields that move as their rig's dynamics say;
/// and what a whole command costs from a cold start.
/// </summary>
internal static class FrameSpeed
{
    private const int ColdFrames = 60;

    // The first frames are left out, as a covariance that is still settling can't be held for long.
    private const int WarmUpRounds = 2;

    private static readonly RunOptions OneThread = new() { Threads = 1 };
    private static readonly string[] TallTruth =
    [
        "noise.sd=3e-5",
        "prior.median_s_per_m=0.15",
        "prior.level_sd=0.1",
        "dynamics.memory_s=2",
    ];

    public static void Run()
    {
        Console.WriteLine("rig                         yardsticks a frame  frames that renew  renewing always");
        Row("pipe16.toml", "pipe16", [], [], framesARound: 100);
        Row("the same, 40 times as fast", "pipe16", ["dynamics.memory_s=0.005"], [], framesARound: 30);
        Row("32 electrodes", "pipe16", WithElectrodes(32), [], framesARound: 50);
        Row("tall16.toml", "tall16", [], TallTruth, framesARound: 100);
        Row("two rings", "rings16", ["dynamics.kind=reverting"], [.. TallTruth, "prior.log_sd=0.3"], framesARound: 20);

        Console.WriteLine(
            $"electrodes  gyre track on {ColdFrames} frames, nothing cached: yardsticks for three seeds  memory"
        );
        ColdStart(32);
        ColdStart(64);
    }

    public static string[] WithElectrodes(int count) =>
        [$"electrodes.count={count}", $"electrodes.width_m={0.144 / count}"];

    public static Frame[] Simulate(Settings settings, int count, int seed = 1) =>
        [
            .. new Simulator(settings)
                .Run(new Scenario { Frames = count, Background = 1 }, seed)
                .Select(one => one.Frame),
        ];

    private static void Row(string name, string rig, string[] declared, string[] truth, int framesARound)
    {
        const int Rounds = 10;
        Frame[] frames = Simulate(
            Inputs.Rig(rig, [.. declared, .. truth]).Settings,
            (WarmUpRounds + Rounds) * framesARound
        );
        Model model = Model.Create(Inputs.Rig(rig, declared).Settings, frames, OneThread);
        Model always = model.With(model.Settings with { Filter = new Filter { RenewBeyond = 0 } }, keepParts: true);
        (double cost, double renewing) = Follow(model, frames, framesARound);
        double alwaysCost = Follow(always, frames[..(frames.Length / 2)], framesARound).Cost;
        Console.WriteLine($"{name, -27} {cost, 18:F1} {renewing, 18:P0} {alwaysCost, 16:F1}");
    }

    // The mean over the rounds, so that every renewal and check counts.
    private static (double Cost, double RenewingShare) Follow(Model model, Frame[] frames, int framesARound)
    {
        var tracker = new Tracker(model, OneThread);
        int renewals = 0;
        void Take(Frame frame)
        {
            Estimate estimate = tracker.Update(frame);
            estimate.Posterior.Indices();
            renewals += estimate.Step?.Held == Held.Nothing ? 1 : 0;
        }

        double[] costs =
        [
            .. frames
                .Chunk(framesARound)
                .Select(round => Yardstick.Time(() => Array.ForEach(round, Take)) / Yardstick.Seconds()),
        ];
        return (costs[WarmUpRounds..].Average() / framesARound, (double)renewals / frames.Length);
    }

    private static void ColdStart(int electrodes)
    {
        using var shop = new Workshop();
        string[] keys = WithElectrodes(electrodes);
        (double Yardsticks, double Megabytes) Track(int seed)
        {
            string[] lines =
            [
                .. Simulate(Inputs.Rig("pipe16", keys).Settings, ColdFrames, seed).Select(Workshop.LineOf),
            ];
            (double seconds, double megabytes) = shop.Track([
                shop.Write("frames.csv", lines, ColdFrames),
                "--rig",
                "examples/rigs/pipe16.toml",
                "--threads",
                "1",
                "--save-every",
                "0",
                .. keys.SelectMany(key => new[] { "--set", key }),
            ]);
            return (seconds / Yardstick.Seconds(), megabytes);
        }

        (double Yardsticks, double Megabytes)[] runs = [.. Enumerable.Range(1, 3).Select(Track)];
        Console.WriteLine(
            $"{electrodes, 10}  {string.Join(", ", runs.Select(run => $"{run.Yardsticks:F0}")), 68}  {runs.Max(run => run.Megabytes):F0} MB"
        );
    }
}
