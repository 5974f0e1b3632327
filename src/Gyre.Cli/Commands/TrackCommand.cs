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
        var smooth = new Option<bool>("--smooth") { Description = "Also uses the later frames for each frame's estimate." };
        var command = new Command("track", "Follows a recording: the conductivity in every frame, given the frames so far.")
        {
            options.Frames, options.Rig, options.Out, smooth, forecast, options.Range, options.Reference, options.Set,
            options.Seed, options.Threads, options.Grid, options.SaveEvery, options.NoReport,
        };
        return options.WithRig(command, (parsed, rig) =>
        {
            var clock = Stopwatch.StartNew();
            using var job = new Job("track", options, parsed, rig, terminal);
            (Recording recording, RunDescription run, long first, long last) = (job.Recording, job.Description, job.First, job.Last);
            Model model = job.CreateModel(recording.Rig.Settings);
            string folder = parsed.GetRequiredValue(options.Out);
            ResultOptions wanted = options.ResultOptions(parsed) with { ForecastSeconds = parsed.GetValue(forecast), Smoothed = parsed.GetValue(smooth) };
            using var results = new ResultWriter(folder, run, model, wanted);

            long count = last - first + 1;
            bool finished = ProgressDisplay.Run(terminal, $"Tracking {count} frames", progress =>
            {
                IEnumerable<Estimate> estimates = UntilStopped(new Tracker(model, run.Options), recording.Read(first, last), terminal.Stop);
                foreach (Estimate estimate in wanted.Smoothed ? Smoother.Smooth(model, estimates) : estimates)
                {
                    results.Add(estimate);
                    progress.Report((double)results.Totals.Frames / count);
                }
                return results.Totals.Frames == count;
            });
            if (results.Totals.Frames == 0)
                terminal.Stop.ThrowIfCancellationRequested();
            job.Warn(results.Finish(new RunOutcome(clock.Elapsed.TotalSeconds)
            {
                Interrupted = !finished,
                Warnings = finished ? [] : [$"Stopped after {results.Totals.Frames} of {count} frames. The results hold the frames done."],
            }));
            terminal.Output.WriteLine($"Tracked {results.Totals.Frames} frames in {ProgressDisplay.Duration(clock.Elapsed.TotalSeconds)}. {Signpost.To(folder, wanted)}");
            return finished ? ExitCode.Done : ExitCode.Failed;
        });
    }

    private static IEnumerable<Estimate> UntilStopped(Tracker tracker, IEnumerable<Frame> frames, CancellationToken stop)
    {
        Estimate? TryUpdate(Frame frame)
        {
            try
            {
                return stop.IsCancellationRequested ? null : tracker.Update(frame, stop);
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }

        return frames.Select(TryUpdate).TakeWhile(estimate => estimate is not null).OfType<Estimate>();
    }
}
