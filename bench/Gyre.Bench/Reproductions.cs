using System.Diagnostics;
using Gyre.Experiments;

namespace Gyre.Bench;

/// <summary>What <c>gyre reproduce</c> costs and finds. Its pages are left in <c>artifacts/reproduce</c>.</summary>
internal static class Reproductions
{
    public static void RunFull() => Run(seed: 1, isQuick: false);

    public static void RunQuick()
    {
        for (int seed = 1; seed <= 3; seed++)
            Run(seed, isQuick: true);
    }

    private static void Run(int seed, bool isQuick)
    {
        string folder = Path.Combine("artifacts", "reproduce", $"{(isQuick ? "quick" : "full")}-{seed}");
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        var meter = new Meter();
        new Reproduction(Inputs.Data("leeds-2005/ST1trial3.DAT"), folder, seed, isQuick, default).Run(
            threads: 1,
            meter
        );
        meter.Report(1);
        Console.WriteLine($"{folder}: {meter.Yardsticks / 1e6:F2} million yardsticks");
        Console.Write(File.ReadAllText(Path.Combine(folder, "static-sd.csv")));
    }

    // A run is long enough for the machine's speed to change, so the yardstick is timed after every job.
    private sealed class Meter : IProgress<double>
    {
        private readonly Stopwatch _clock = Stopwatch.StartNew();

        public double Yardsticks { get; private set; }

        public void Report(double value)
        {
            Yardsticks += _clock.Elapsed.TotalSeconds / Yardstick.Seconds();
            _clock.Restart();
        }
    }
}
