using System.CommandLine;
using Gyre.IO.Formats;
using Gyre.Rigs;

namespace Gyre.Cli.Commands;

internal static class TuneCommand
{
    private const int UsualFrames = 200, MostFrames = 5000;

    public static Command Create(Terminal terminal)
    {
        var options = new Options();
        var command = new Command("tune", $"Prints the rig file with the noise, prior and dynamics that best predict a recording's first {UsualFrames} frames, or its --frames.")
        {
            options.Frames, options.Rig, options.Range, options.Set, options.Seed, options.Threads,
        };
        return options.WithRig(command, (parsed, rig) =>
        {
            Recording recording = Recording.Open(parsed.GetRequiredValue(options.Frames), rig);
            (long first, long last) = options.RangeIn(recording, parsed);
            Frame[] frames = [.. recording.Read(first, last).Take(parsed.GetValue(options.Range) is null ? UsualFrames : MostFrames)];
            Model start = Model.Create(rig.Settings, frames, options.RunOptions(parsed) with { Cache = null }, terminal.Stop);
            Model tuned = ProgressDisplay.Run(terminal, $"Tuning on {frames.Length} frames", progress =>
                Tuner.Tune(start, frames, trySwirl: !rig.Declares("dynamics.kind"), progress, terminal.Stop));

            terminal.Warn(recording.Warnings);
            terminal.Output.WriteLine(
                $"# Tuned on frames {first} to {frames[^1].Number}. The log evidence went from {Tuner.LogEvidence(start, frames):F1} to {Tuner.LogEvidence(tuned, frames):F1}.");
            terminal.Output.Write(rig.ToToml(tuned.Settings));
            return ExitCode.Done;
        });
    }
}
