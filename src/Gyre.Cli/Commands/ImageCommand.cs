using System.CommandLine;
using System.Diagnostics;
using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.IO;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Results;
using Gyre.Rigs;

namespace Gyre.Cli.Commands;

internal static class ImageCommand
{
    private const double RHatLimit = 1.05;
    private const double FewestEffectiveDraws = 100;
    private const int ModesNamed = 4;

    public static Command Create(Terminal terminal)
    {
        var options = new Options();
        Option<long?> steps = Options.Number<long>(
            "--steps",
            "N",
            "Samples the posterior by N steps of Markov chain Monte Carlo, shared among four chains, "
                + "instead of using the rig's filter.",
            Model.FewestSteps,
            1_000_000_000_000
        );
        var segment = new Option<bool>("--segment")
        {
            Description =
                "Also looks for solid objects with sharp edges, and writes segments.csv and their probabilities.",
        };
        var noSearch = new Option<bool>("--no-search")
        {
            Description = "Keeps the Gaussian fit without searching for other modes, which is quicker.",
        };
        var command = new Command("image", "Pictures one frame alone, under the static prior.")
        {
            options.Frames,
            options.Rig,
            options.Out,
            options.Frame,
            steps,
            segment,
            noSearch,
            options.Range,
            options.Reference,
            options.Set,
            options.Seed,
            options.Threads,
            options.Grid,
            options.SaveEvery,
            options.NoReport,
        };
        return options.WithRig(command, (parsed, rig) =>
        {
            var clock = Stopwatch.StartNew();
            void Vet(Rig hardware)
            {
                if (hardware.IsVolume && (parsed.GetValue(segment) || parsed.GetValue(steps) is not null))
                    throw new InputException(
                        parsed.GetValue(segment) ? segment.Name : steps.Name,
                        "this can't serve a volume (several rings, positions_m, profile_m or a mesh). Leave it out, for the Gaussian fit."
                    );
            }
            using var job = new Job("image", options, parsed, rig, terminal, Vet);
            Frame frame = options.FrameIn(job.Recording, parsed);
            RunDescription run = job.Description;
            var still = new Dynamics { Kind = DynamicsKind.None };
            Model model = job.CreateModel(job.Recording.Rig.Settings with { Dynamics = still }, frame);
            Segmenter? segmenter = parsed.GetValue(segment) ? new Segmenter(model) : null;
            string folder = parsed.GetRequiredValue(options.Out);
            ResultOptions wanted = job.Results with { Solids = segmenter is not null };
            using var results = new ResultWriter(folder, run, model, wanted);

            job.EndSetUp();
            ChainRun? chains = null;
            ModeSurvey? modes = null;
            Estimate Infer(IProgress<double> progress)
            {
                Estimate found;
                if (parsed.GetValue(steps) is { } count)
                    (found, chains) = model.Sample(frame, count, run.Options, progress, terminal.Stop);
                else if (parsed.GetValue(noSearch))
                    found = model.Image(frame, run.Options, terminal.Stop);
                else
                    (found, modes) = model.Explore(frame, run.Options, terminal.Stop);
                return found;
            }

            Estimate estimate = ProgressDisplay.Run(terminal, $"Sampling frame {frame.Number}", Infer);
            if (estimate.Failure is { } cause)
                throw new InferenceException(cause);
            Segmentation? segments = segmenter?.Segment(
                frame,
                new PixelGrid(model.Settings.Rig.Vessel, wanted.PixelsAcross),
                terminal.Stop
            );
            results.Add(estimate, segments);
            var outcome = new RunOutcome(clock.Elapsed.TotalSeconds)
            {
                Chains = chains,
                Modes = modes,
                Segments = segments,
                Warnings = [.. Doubts(chains, segments, hasReference: model.Settings.Calibration is not null)],
            };
            job.Warn(Verdict.WithReasons(results.Finish(outcome), results.Totals));
            if (modes is not null)
                terminal.Output.WriteLine(Describe(modes));
            if (chains is not null)
                terminal.Output.WriteLine(
                    $"Acceptance {100 * chains.Acceptance:F0} %, effective sample size "
                        + $"{chains.Worst.EffectiveSize:F0}, R-hat {chains.Worst.RHat:F3}."
                );
            string duration = ProgressDisplay.Duration(clock.Elapsed.TotalSeconds);
            terminal.Output.WriteLine($"Imaged frame {frame.Number} in {duration}. {Signpost.To(folder, wanted)}");
            terminal.Output.WriteLine(Verdict.Of(results.Totals));
            return ExitCode.Done;
        });
    }

    private static string Describe(ModeSurvey survey)
    {
        if (survey is { Modes.Count: 1, IsRugged: false })
            return $"A search from {survey.Starts} starts found one mode that matters.";
        string count = survey.IsRugged ? "too many modes to list" : $"{survey.Modes.Count} modes";
        IEnumerable<string> weights = survey.Modes.Take(ModesNamed).Select(mode => $"{100 * mode.Weight:F0} %");
        return $"The posterior has {count}, and its intervals span them. The heaviest weigh {string.Join(", ", weights)}.";
    }

    private static IEnumerable<string> Doubts(ChainRun? chains, Segmentation? segments, bool hasReference)
    {
        if (segments is { Misfit: > RunTotals.MisfitLimit })
            yield return $"Solid objects explain this frame poorly (misfit {segments.Misfit:F1}), "
                + "so segments.csv and its probabilities may mislead. "
                + (
                    hasReference
                        ? "Check that the reference is of the same liquid alone, at the same level and temperature."
                        : "Give --reference, with frames of the liquid alone."
                );
        if (chains is { Worst: var worst } && (worst.RHat > RHatLimit || worst.EffectiveSize < FewestEffectiveDraws))
            yield return "The chains have not converged: "
                + $"R-hat is {worst.RHat:F2} and the effective sample size {worst.EffectiveSize:F0}. Run more --steps.";
    }
}
