using System.Diagnostics;
using System.Text.Json.Nodes;
using Gyre.Simulation;

namespace Gyre.Bench;

/// <summary>
/// Real commands on files that are ready, so that every core is busy. Rates are taken once all are running.
/// </summary>
internal static class PlantScale
{
    private const int FirstFrames = 40;
    private const int PacedHz = 10;
    private const int Frames = 60_000;
    private const double WarmUpSeconds = 8;
    private const double MeasuredSeconds = 15;
    private const string Pipe = "examples/rigs/pipe16.toml";
    private const string Cyclone = "examples/rigs/cyclone.toml";

    public static void Run()
    {
        string[] cycle = Workshop.Cycle(Inputs.Rig("pipe16").Settings, 2000);
        double before = PlainRate(cycle);
        foreach ((int sensors, bool alike) in new[] { (8, true), (100, true), (100, false) })
        {
            // The peer runs before and after, so that a machine's changing speed cancels.
            (double rate, double megabytes) = NodeRate(cycle, sensors, alike);
            double plain = (before + (before = PlainRate(cycle))) / 2;
            Console.WriteLine(
                $"{sensors} sensors, {(alike ? "one rig" : "each with another rig")}: "
                    + $"{rate:F0} frames a second, against {plain:F0} for {Environment.ProcessorCount} runs "
                    + $"of gyre track: {rate / plain:P0}. At most {megabytes:F0} MB"
            );
        }
        Pace("pipes", Pipe, cycle, sensors: 100);
        string[] cored = Workshop.Cycle(
            Inputs.Rig("cyclone").Settings,
            600,
            new AirCore
            {
                Radius = 0.3,
                Wander = 0.04,
                WanderFrames = 40,
            }
        );
        Pace("tall cyclones", Cyclone, cored, sensors: 10);
        Pace("tall cyclones", Cyclone, cored, sensors: 30);
        Pace("tall cyclones, each with another rig,", Cyclone, cored, sensors: 10, alike: false);
    }

    private static double Rate(Func<long> frames)
    {
        Thread.Sleep(TimeSpan.FromSeconds(WarmUpSeconds));
        long before = frames();
        var clock = Stopwatch.StartNew();
        Thread.Sleep(TimeSpan.FromSeconds(MeasuredSeconds));
        return (frames() - before) / clock.Elapsed.TotalSeconds;
    }

    /// <summary>The number in the last whole row.</summary>
    private static long RowsIn(string path)
    {
        using var reader = new StreamReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        reader.BaseStream.Position = Math.Max(0, reader.BaseStream.Length - 4096);
        return reader.ReadToEnd().Split('\n') is [_, .., var last, _] ? (long)Inputs.Number(last.Split(',')[0]) : 0;
    }

    private static double PlainRate(string[] cycle)
    {
        using var shop = new Workshop();
        string feed = shop.Write("feed.csv", cycle, Frames);
        string[] folders = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(i => shop[$"track{i}"])];
        foreach (string folder in folders)
            shop.Gyre([
                "track",
                feed,
                "--rig",
                Pipe,
                "--out",
                folder,
                "--threads",
                "1",
                "--save-every",
                "1000",
                "--no-report",
            ]);
        return Rate(() => folders.Sum(folder => RowsIn(Path.Combine(folder, "frames.csv.partial"))));
    }

    private static (double Rate, double Megabytes) NodeRate(string[] cycle, int sensors, bool alike)
    {
        using var shop = new Workshop();
        Process node = StartNode(shop, Pipe, cycle, sensors, alike);
        File.AppendAllLines(
            shop["feed.csv"],
            Enumerable.Range(FirstFrames, Frames).Select(i => cycle[i % cycle.Length])
        );
        double rate = Rate(() => Enumerable.Range(0, sensors).Sum(i => RowsIn(shop[$"out/s{i}/frames.csv"])));
        node.Refresh();
        return (rate, node.PeakWorkingSet64 / 1e6);
    }

    /// <summary>Frames that come one at a time find the caches cold, and cost more than those of a backlog.</summary>
    private static void Pace(string name, string rig, string[] cycle, int sensors, bool alike = true)
    {
        using var shop = new Workshop();
        Process node = StartNode(shop, rig, cycle, sensors, alike);
        int sent = FirstFrames - 1;
        using var feeding = new Timer(
            _ => File.AppendAllLines(shop["feed.csv"], [cycle[Interlocked.Increment(ref sent) % cycle.Length]]),
            null,
            0,
            1000 / PacedHz
        );
        double cores =
            Rate(() =>
            {
                node.Refresh();
                return node.TotalProcessorTime.Ticks;
            }) / TimeSpan.TicksPerSecond;
        Console.WriteLine(
            $"{sensors} {name} at {PacedHz} frames a second keep {cores:F2} cores busy, in {node.PeakWorkingSet64 / 1e6:F0} MB"
        );
    }

    /// <summary>Returns once every sensor has its model.</summary>
    private static Process StartNode(Workshop shop, string rig, string[] cycle, int sensors, bool alike)
    {
        shop.Write("feed.csv", cycle, FirstFrames);

        // An electrode a hair wider is another rig to the solver, and the same readings still fit it.
        for (int i = 0; i < sensors; i++)
            File.WriteAllText(
                shop[$"rig{i}.toml"],
                File.ReadAllText(rig).Replace("width_m = 0.009", $"width_m = 0.009000{(alike ? 0 : i):D3}")
            );
        File.WriteAllText(
            shop["plant.toml"],
            "out = \"out\"\nport = 0\n"
                + string.Concat(
                    Enumerable
                        .Range(0, sensors)
                        .Select(i => $"[[sensor]]\nname = \"s{i}\"\nrig = \"rig{i}.toml\"\nsource = \"feed.csv\"\n")
                )
        );
        Process node = shop.Gyre(["plant", shop["plant.toml"]]);
        using var viewer = new HttpClient { BaseAddress = Workshop.AddressOf(node) };
        var clock = Stopwatch.StartNew();
        while (
            !JsonNode.Parse(viewer.GetStringAsync("api/plant").Result)!["sensors"]!
                .AsArray()
                .All(sensor => (string)sensor!["phase"]! == "tracking")
        )
            Thread.Sleep(1000);
        Console.Write($"Started in {clock.Elapsed.TotalSeconds:F0} s. ");
        return node;
    }
}
