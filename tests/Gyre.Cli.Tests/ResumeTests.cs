using System.Security.Cryptography;

namespace Gyre.Cli.Tests;

public sealed class ResumeTests : IDisposable
{
    private static readonly string[] Small = Ring.Set("electrodes.count=8", "solver.resolution=coarse");

    private readonly Ring _ring = new();

    public void Dispose() => _ring.Dispose();

    [Theory]
    [InlineData(
        "dynamics.kind=swirl",
        "prior.core=true",
        "noise.relative=0.003",
        "alarm.index=mean_conductivity",
        "alarm.above=0.01",
        "alarm.hold_s=35"
    )]
    [InlineData(
        "filter.kind=particle",
        "filter.particles=20",
        "filter.moves=1",
        "dynamics.memory_s=500",
        "noise.sd=0.001",
        "filter.stages=1000"
    )]
    [InlineData("filter.kind=particle", "filter.particles=20", "dynamics.memory_s=500", "noise.sd=0.001")]
    [InlineData("dynamics.memory_s=500", "noise.sd=0.001")]
    [InlineData("solver.kind=collocation", "solver.points=120", "dynamics.kind=brownian")]
    public void A_run_in_two_parts_gives_the_files_of_an_unbroken_one(params string[] settings)
    {
        // Electrode 5 sticks before the break, so that the screen has something to remember.
        double[][] frames = _ring.Simulate(40, 1, "electrodes.count=8");
        var protocol = Rigs.Protocol.Adjacent(8);
        string recording = _ring.Save(
            frames.Select(
                (frame, t) => frame.Select((volts, i) => t > 31 && protocol.Uses(i, 4) ? frames[31][i] : volts)
            )
        );
        string[] common = ["--forecast", "2", "--grid", "8", "--save-every", "3", .. Ring.Set(settings)];
        Cli.Succeed([.. Track(recording, "whole"), .. common]);
        Cli.Succeed([.. Track(recording, "parts"), .. common, "--frames", "1:34"]);
        Assert.Contains(
            "Tracked 6 frames after the 34",
            Cli.Succeed([.. Track(recording, "parts"), .. common, "--resume"]).Output
        );

        foreach (string name in new[] { "frames.csv", "alarms.csv", "fields.nc" })
            Assert.Equal(
                File.ReadAllBytes(_ring.Scratch[$"whole/{name}"]),
                File.ReadAllBytes(_ring.Scratch[$"parts/{name}"])
            );
        foreach (string key in new[] { "frames", "log_evidence", "warnings", "settings" })
            Assert.Equal(
                Cli.Json(_ring.Scratch["whole/summary.json"])[key]!.ToJsonString(),
                Cli.Json(_ring.Scratch["parts/summary.json"])[key]!.ToJsonString()
            );
    }

    [Fact]
    public void The_files_that_a_killed_run_left_are_cut_back_and_go_on()
    {
        string recording = _ring.Save(_ring.Simulate(36, 1, "electrodes.count=8"));
        string[] Run(string folder) =>
            [
                .. Track(recording, folder),
                "--reference",
                _ring.Scratch.Write("reference.csv", File.ReadLines(recording).First()),
                "--set",
                "dynamics.memory_s=9",
                "--set",
                "noise.sd=1e-4",
            ];
        Cli.Succeed([.. Run("whole"), "--set", "data.calibration=gains"]);
        Cli.Succeed([.. Run("parts"), "--set", "data.calibration=gains", "--frames", "1:20"]);
        foreach (string name in new[] { "frames.csv", "alarms.csv", "fields.nc", "checkpoint.gyre" })
        {
            File.Move(_ring.Scratch[$"parts/{name}"], _ring.Scratch[$"parts/{name}.partial"]);
            File.AppendAllText(_ring.Scratch[$"parts/{name}.partial"], name == "checkpoint.gyre" ? "" : "21,21,0.9");
        }
        Assert.Contains(
            "after the 20",
            Cli.Succeed([.. Run("parts"), "--set", "data.calibration=gains", "--resume"]).Output
        );
        Assert.Equal(
            File.ReadAllBytes(_ring.Scratch["whole/fields.nc"]),
            File.ReadAllBytes(_ring.Scratch["parts/fields.nc"])
        );
        Assert.Equal(
            File.ReadAllText(_ring.Scratch["whole/frames.csv"]),
            File.ReadAllText(_ring.Scratch["parts/frames.csv"])
        );
        Assert.Empty(Directory.GetFiles(_ring.Scratch["parts"], "*.partial"));
    }

    [Fact]
    public void A_torn_or_foreign_checkpoint_is_named_and_nothing_is_touched()
    {
        double[][] frames = _ring.Simulate(4, 1, "electrodes.count=8");
        string recording = _ring.Save(frames);
        string checkpoint = _ring.Scratch["run/checkpoint.gyre"];
        string[] resume = [.. Track(recording, "run"), "--resume"];
        Cli.Succeed([.. resume, "--frames", "1:3"]);
        byte[] sound = File.ReadAllBytes(checkpoint);
        string table = File.ReadAllText(_ring.Scratch["run/frames.csv"]);

        Assert.Contains(
            "checkpoint.gyre: this checkpoint is from another run: prior.log_sd was not given, and is now \"0.3\"",
            Cli.Refuse([.. resume, "--set", "prior.log_sd=0.3"])
        );
        Assert.Contains("--seed was \"1\"", Cli.Refuse([.. resume, "--seed", "2"]));
        Assert.Contains("--forecast", Cli.Refuse([.. resume, "--forecast", "2"]));
        byte[] later = [.. sound[..8], 2, .. sound[9..^32]];
        foreach (
            (byte[] bytes, string message) in new[]
            {
                (sound[..5000], "torn"),
                ([], "torn"),
                ([.. sound[..900], (byte)~sound[900], .. sound[901..]], "torn"),
                (new byte[99], "not a Gyre checkpoint"),
                ([.. later, .. SHA256.HashData(later)], "format 2"),
            }
        )
        {
            File.WriteAllBytes(checkpoint, bytes);
            Assert.Matches($"checkpoint.gyre: .*{message}", Cli.Refuse(resume));
        }

        File.WriteAllBytes(checkpoint, sound);
        File.Copy(_ring.Save(frames.Reverse()), recording, overwrite: true);
        Assert.Contains("from another recording", Cli.Refuse(resume));
        Assert.Equal(table, File.ReadAllText(_ring.Scratch["run/frames.csv"]));
    }

    private string[] Track(string recording, string folder) =>
        ["track", recording, "--rig", _ring.Rig, "--out", _ring.Scratch[folder], .. Small];
}
