using System.Diagnostics;
using Gyre.Rigs;
using Gyre.Simulation;
using static System.FormattableString;

namespace Gyre.Bench;

/// <summary>A folder and child processes for the benchmarks of whole commands. It removes and ends them.</summary>
internal sealed class Workshop : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gyre-bench-");
    private readonly List<Process> _children = [];

    public string this[string name] => Path.Combine(_folder.FullName, name);

    /// <summary>
    /// Lines of readings drawn from a rig's own prior and dynamics. They run forwards and then backwards, so they can
    /// repeat without a jump.
    /// </summary>
    public static string[] Cycle(Settings settings, int frames, AirCore? core = null)
    {
        string[] lines =
        [
            .. new Simulator(settings)
                .Run(
                    new Scenario
                    {
                        Frames = frames / 2,
                        Background = 1,
                        Core = core,
                    },
                    seed: 1
                )
                .Select(frame => LineOf(frame.Frame)),
        ];
        return [.. lines, .. lines.Skip(1).SkipLast(1).Reverse()];
    }

    public static string LineOf(Frame frame) =>
        string.Join(',', frame.Volts.ToArray().Select(volts => Invariant($"{volts:G8}")));

    public string Write(string name, string[] cycle, int frames)
    {
        File.WriteAllLines(this[name], Enumerable.Range(0, frames).Select(i => cycle[i % cycle.Length]));
        return this[name];
    }

    public Process Start(string program, IEnumerable<string> arguments, string? cache = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["GYRE_CACHE"] = cache ?? this["cache"];
        _children.Add(Process.Start(start)!);
        _children[^1].BeginErrorReadLine();
        return _children[^1];
    }

    public Process Gyre(IEnumerable<string> arguments, string? cache = null) =>
        Start("dotnet", [Path.Combine(AppContext.BaseDirectory, "Gyre.Cli.dll"), .. arguments], cache);

    /// <summary>The time and the peak memory of <c>gyre track</c>, with nothing cached.</summary>
    public (double Seconds, double Megabytes) Track(string[] arguments) => Measure(["track", .. arguments]);

    /// <summary>The same for any command that writes results.</summary>
    public (double Seconds, double Megabytes) Measure(string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        Process command = Gyre([.. arguments, "--out", this["out"]], cache: "off");
        long peakBytes = 0;
        while (!command.WaitForExit(10))
            peakBytes = Math.Max(peakBytes, PeakOf(command));
        if (command.ExitCode != 0)
            throw new InvalidOperationException($"gyre {string.Join(' ', arguments)} failed.");
        return (clock.Elapsed.TotalSeconds, peakBytes / 1e6);
    }

    /// <summary>The dashboard's address, which a live command prints first.</summary>
    public static Uri AddressOf(Process command) => new(command.StandardOutput.ReadLine()!.Split(' ')[^1]);

    public void Dispose()
    {
        foreach (Process child in _children)
        {
            child.Kill(entireProcessTree: true);
            child.WaitForExit();
        }
        _folder.Delete(recursive: true);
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
