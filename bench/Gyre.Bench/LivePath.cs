using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Gyre.IO;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Results;
using Gyre.IO.Formats.RigFiles;
using Gyre.Live;
using Gyre.Live.Web;
using MathNet.Numerics.Statistics;

namespace Gyre.Bench;

internal static class LivePath
{
    private const int WarmUp = 6000, Measured = 15_000;

    /// <summary>Both paths write the same files, with an alarm and one image in a thousand. The feed is a growing file.</summary>
    public static void RunSpeed()
    {
        using var shop = new Workshop();
        RigFile rig = Inputs.Rig("pipe16", "alarm.index=mean_conductivity", "alarm.above=0.2");
        string[] cycle = Workshop.Cycle(rig.Settings, 4000);
        var options = new MonitorOptions(shop["feed.csv"], shop["live"]) { Run = new RunOptions { Threads = 1 } };
        double before = TrackRate(shop, rig, cycle, options), yardstick = Yardstick.SettledSeconds();

        var (written, decided) = (new long[WarmUp + (2 * Measured)], new long[WarmUp + (2 * Measured)]);
        using var stop = new CancellationTokenSource();
        using var monitor = new SensorMonitor(rig, options);
        using WebServer server = WebServer.Start(monitor, new WebOptions { Port = 0, Token = null });
        monitor.Decided += latest => decided[latest.Assessment.Estimate.Frame - 1] = Stopwatch.GetTimestamp();
        Task run = Task.Factory.StartNew(() => monitor.Run(stop.Token), TaskCreationOptions.LongRunning);
        Process browser = shop.Start("chromium", [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--window-size=1600,1000",
            "--remote-debugging-port=0", $"--user-data-dir={shop["browser"]}", .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(), $"{server.Address}"]);
        void Await(int frames)
        {
            while (monitor.Status().Frame != frames && !run.IsCompleted)
                Thread.Sleep(50);
        }

        Thread.Sleep(4000);
        shop.Write("feed.csv", cycle, WarmUp + Measured);
        Await(WarmUp + Measured);
        double live = Measured / Stopwatch.GetElapsedTime(decided[WarmUp - 1], decided[WarmUp + Measured - 1]).TotalSeconds;

        using (var feed = new FileStream(shop["feed.csv"], FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
        {
            var clock = Stopwatch.StartNew();
            for (int sent = 0, frame = WarmUp + Measured; sent < Measured; sent++, frame++)
            {
                while (clock.Elapsed.TotalSeconds < sent / (before / 2))
                    Thread.Sleep(1);
                written[frame] = Stopwatch.GetTimestamp();
                feed.Write(Encoding.UTF8.GetBytes(cycle[frame % cycle.Length] + "\n"));
            }
        }
        Await(decided.Length);
        long requests = server.Requests;
        browser.Kill(entireProcessTree: true);
        stop.Cancel();
        run.Wait();

        double track = (before + TrackRate(shop, rig, cycle, options)) / 2;
        double[] delays = [.. written.Zip(decided, (from, to) => Stopwatch.GetElapsedTime(from, to).TotalSeconds / yardstick).TakeLast(Measured)];
        Console.WriteLine($"Track {track:F0} frames a second; live {live:F0}, with a browser that made {requests} requests: {live / track:P0}");
        Console.WriteLine($"At {before / 2:F0} a second, yardsticks from a line being written to its alarm decision: median {delays.Median():F0}, 99 % within {delays.Quantile(0.99):F0}, most {delays.Max():F0}");
    }

    /// <summary>The real command on standard input, with eight electrodes for speed, and its routes read as a dashboard reads them.</summary>
    public static void RunMillion()
    {
        string[] small = ["electrodes.count=8", "electrodes.width_m=0.018", "solver.resolution=coarse"];
        using var shop = new Workshop();
        using var viewer = new HttpClient();
        string[] cycle = Workshop.Cycle(Inputs.Rig("pipe16", small).Settings, 4000);
        Process monitor = shop.Gyre(["monitor", "-", "--rig", "examples/rigs/pipe16.toml", "--out", shop["out"], "--port", "0", "--overload", "wait", "--roll-frames", "300000", .. small.SelectMany(key => new[] { "--set", key })]);
        viewer.BaseAddress = Workshop.AddressOf(monitor);
        for (int frame = 1; frame <= 1_000_000; frame++)
        {
            monitor.StandardInput.WriteLine(cycle[frame % cycle.Length]);
            foreach (string route in frame % 2000 == 0 ? (string[])["api/picture", "api/history", "metrics"] : [])
                viewer.GetAsync(route).Result.Dispose();
            if (frame % 100_000 > 0)
                continue;
            monitor.Refresh();
            Console.WriteLine($"{JsonNode.Parse(viewer.GetStringAsync("api/state").Result)!["counts"]!["filtered"],9} frames filtered: {monitor.WorkingSet64 / 1e6:F0} MB, at most {monitor.PeakWorkingSet64 / 1e6:F0} MB so far");
        }
    }

    private static double TrackRate(Workshop shop, RigFile rig, string[] cycle, MonitorOptions options)
    {
        using Recording recording = Recording.Open(shop.Write("recording.csv", cycle, WarmUp + Measured), rig);
        using var run = TrackingRun.Start(shop["track"], recording, new RunDescription("track", recording, options.Run), options.Results with { RollFrames = null, CheckpointSeconds = 3 },
            () => Model.Create(rig.Settings, recording.Read(), options.Run));
        long start = 0;
        foreach (Rigs.Frame frame in recording.Read())
        {
            run.SaveIfDue();
            run.Step(frame);
            start = frame.Number == WarmUp ? Stopwatch.GetTimestamp() : start;
        }
        return Measured / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
