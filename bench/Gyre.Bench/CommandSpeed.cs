using System.Diagnostics;

namespace Gyre.Bench;

/// <summary>Whole commands, from the start of the process to its end.</summary>
internal static class CommandSpeed
{
    public static void Run()
    {
        using var shop = new Workshop();
        (double Seconds, double Megabytes) Track(string cache, params string[] arguments)
        {
            (var clock, long peak) = (Stopwatch.StartNew(), 0);
            Process command = shop.Gyre(["track", .. arguments, "--out", shop["out"]], cache);
            while (!command.WaitForExit(10))
                peak = Math.Max(peak, PeakOf(command));
            return command.ExitCode == 0 ? (clock.Elapsed.TotalSeconds, peak / 1e6) : throw new InvalidOperationException($"gyre track {string.Join(' ', arguments)} failed.");
        }

        string leeds = Inputs.Data("leeds-2005/ST1trial3.DAT");
        Console.WriteLine(!File.Exists(leeds) ? "The Leeds recording is absent: set GYRE_DATA."
            : $"gyre track on the Leeds recording, with its report and nothing cached: {Yardstick.Ratio(() => Track("off", leeds, "--rig", "examples/rigs/leeds.toml").Seconds, Yardstick.Seconds, rounds: 5):F0} yardsticks");

        string[] cycle = Workshop.Cycle(Inputs.Rig("pipe16").Settings, 2000), pipe = ["--rig", "examples/rigs/pipe16.toml", "--threads", "1"];
        (double Seconds, double Megabytes) Frames(int count) => Track("off", [shop.Write("frames.csv", cycle, count), .. pipe, "--save-every", "20"]);
        (double Seconds, double Megabytes) Particles(int count) => Track("off", [shop.Write("frames.csv", cycle, 4), .. pipe, "--set", "filter.kind=particle", "--set", $"filter.particles={count}"]);
        var (few, many) = (Frames(6000), Frames(60_000));
        Console.WriteLine($"60,000 frames against 6,000: {many.Seconds / few.Seconds:F1} times the time; {many.Megabytes:F0} MB against {few.Megabytes:F0} MB");
        Console.WriteLine($"2,000 particles against 200: {Particles(2000).Seconds / Particles(200).Seconds:F1} times the time");
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception failure) when (failure is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It has just ended.
            return 0;
        }
    }
}
