using System.CommandLine;
using System.Diagnostics;
using Gyre.IO;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Results;
using Gyre.Rigs;

namespace Gyre.Cli.Commands;

internal static class TrackCommand
{
    public static Command Create(Terminal terminal)
    {
        var options = new Options();
        Option<double?> forecast = Options.Number("--forecast", "SECONDS", "Also predicts this far ahead of each frame.", 0, 1e9);
        var command = new Command("track", "Follows a recording: the conductivity in every frame, given the frames so far.")
        {
            options.Frames, options.Rig, options.Out, forecast, options.Range, options.Set,
            options.Seed, options.Threads, options.Grid, options.SaveEvery, options.NoReport,
        };
        return options.WithRig(command, (parsed, rig) =>
        {
            var clock = Stopwatch.StartNew();
            Recording recording = Recording.Open(parsed.GetRequiredValue(options.Frames), rig);
            (long first, long last) = options.RangeIn(recording, parsed);
            var run = new RunDescription("track", recording, rig, options.RunOptions(parsed));
            Model model = Model.Create(rig.Settings);
            string folder = parsed.GetRequiredValue(options.Out);
            ResultOptions wanted = options.ResultOptions(parsed) with { ForecastSeconds = parsed.GetValue(forecast) };
            using var results = new ResultWriter(folder, run, model, wanted);

            long count = last - first + 1;
            bool finished = ProgressDisplay.Run(terminal, $"Tracking {count} frames", progress =>
                Track(new Tracker(model, run.Options), recording.Read(first, last), results, count, progress, terminal.Stop));
            terminal.Warn(results.Finish(new RunOutcome(clock.Elapsed.TotalSeconds)
            {
                Interrupted = !finished,
                Warnings = finished ? [] : [$"Stopped after {results.Totals.Frames} of {count} frames. The results hold the frames done."],
            }));
            terminal.Output.WriteLine($"Tracked {results.Totals.Frames} frames in {ProgressDisplay.Duration(clock.Elapsed.TotalSeconds)}. {Signpost.To(folder, wanted)}");
            return finished ? ExitCode.Done : ExitCode.Failed;
        });
    }

    /// <summary>Returns false if it was stopped with some frames done.</summary>
    private static bool Track(Tracker tracker, IEnumerable<Frame> frames, ResultWriter results, long count, IProgress<double> progress, CancellationToken stop)
    {
        try
        {
            foreach (Frame frame in frames)
            {
                stop.ThrowIfCancellationRequested();
                results.Add(tracker.Update(frame, stop));
                progress.Report((double)results.Totals.Frames / count);
            }
            return true;
        }
        catch (OperationCanceledException) when (results.Totals.Frames > 0)
        {
            return false;
        }
    }
}
