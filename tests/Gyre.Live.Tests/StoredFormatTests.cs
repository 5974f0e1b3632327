using System.Text.Json.Nodes;
using Gyre.IO.Formats.Checkpoints;
using Gyre.Live.Feeds;
using Gyre.Live.Web;

namespace Gyre.Live.Tests;

/// <summary>
/// What version 0.1.0 stored after 40 frames of a simulated core. These files are never made again: every later version
/// must go on from them.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    private static readonly string Fixture = Repository.File("tests/fixtures/format-1");

    private readonly Sensor _sensor = new(File.ReadAllText(Path.Combine(Fixture, "rig.toml")));

    public void Dispose() => _sensor.Dispose();

    [Theory]
    [InlineData("track"), InlineData("monitor")]
    public async Task A_stored_run_goes_on_as_it_would_have(string command)
    {
        CopyResultsOf(command);
        string rows = _sensor.Read("out/frames.csv");
        long imageBytes = new FileInfo(_sensor.Scratch["out/fields.nc"]).Length;
        _sensor.Scratch.Write("unbroken.csv", await File.ReadAllTextAsync(Path.Combine(Fixture, "unbroken.csv")));

        using Child run = Child.Gyre([
            command,
            Path.Combine(Fixture, "recording.csv"),
            "--rig",
            _sensor.Rig,
            "--out",
            _sensor.Scratch["out"],
            "--grid",
            "8",
            "--save-every",
            "11",
            "--forecast",
            "1",
            .. command == "track" ? ["--resume"] : new[] { "--port", "0" },
        ]);
        await Child.Until(
            () => _sensor.Read("out/frames.csv").Contains("\n46,") || run.Process.HasExited,
            () => run.Output
        );
        Assert.True(await (command == "track" ? run.Ends() : run.Terminate()) == 0, run.Output);

        JsonNode summary = JsonNode.Parse(_sensor.Read("out/summary.json"))!;
        Assert.Equal((46, "[]"), ((int)summary["frames"]!, summary["warnings"]!.ToJsonString()));
        Assert.StartsWith(rows, _sensor.Read("out/frames.csv"));
        Assert.InRange(new FileInfo(_sensor.Scratch["out/fields.nc"]).Length, imageBytes + 1, long.MaxValue);

        // The filter now holds its gain, so it agrees with that version's to a small part of an interval.
        double[] Unbroken(string column) => [.. _sensor.Column(column, "unbroken.csv")[40..]];
        double[] Own(string column) => [.. _sensor.Column(column)[40..]];
        foreach (string index in new[] { "core_diameter_m", "forecast_core_x_m", "mean_conductivity" })
        {
            double width = Own($"{index}_hi").Zip(Own($"{index}_lo"), (high, low) => high - low).Min();
            string[] columns = index == "core_diameter_m" ? [index, $"{index}_hi"] : [index];
            foreach (string column in columns)
                Assert.Equal(Unbroken(column), Own(column), (a, b) => Math.Abs(a - b) <= 0.05 * width);
        }

        Assert.Equal(Unbroken("alarm_wide_core"), _sensor.Column("alarm_wide_core")[40..]);
    }

    [Fact]
    public async Task A_run_stored_without_verdicts_is_given_none_before_its_next_frame()
    {
        CopyResultsOf("monitor");
        await using Browser browser = await Browser.Open();
        await using Running running = _sensor.Monitor(
            Path.Combine(Fixture, "recording.csv"),
            options =>
                options with
                {
                    Results = options.Results with { PixelsAcross = 8, SaveEvery = 11, ForecastSeconds = 1 },
                },
            new SilentFeed()
        );
        Assert.Null((await running.Reaches(40)).Trust);
        using WebServer server = WebServer.Start(running.Monitor, new WebOptions { Port = 0, Token = null });
        await browser.Page.GotoAsync($"{server.Address}");
        await browser.Shows("#verdict", "No verdict");
        await browser.Shows("#now", "Live: frame 40,.*no verdict");
        Assert.Empty(await browser.RedMarkOn("#charts canvas"));
        await browser.Page.FillAsync("#position", "1");
        await browser.Shows("#now", "Looking back: frame 12,.*no verdict");
    }

    private void CopyResultsOf(string command)
    {
        Directory.CreateDirectory(_sensor.Scratch["out"]);
        foreach (string file in Directory.GetFiles(Path.Combine(Fixture, command)))
            File.Copy(file, _sensor.Scratch[$"out/{Path.GetFileName(file)}"]);
    }

    private sealed class SilentFeed : Feed
    {
        protected override void Read(ref Place? place, Inbox inbox, CancellationToken stop) =>
            stop.WaitHandle.WaitOne();
    }
}
