using System.CommandLine;
using System.Diagnostics;
using Gyre.Cli.Experiments;
using Gyre.IO.Formats;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Cli.Commands;

internal static class ReproduceCommand
{
    private const int LeedsFrames = 49;

    public static Command Create(Terminal terminal)
    {
        var options = new Options();
        options.Frames.Description = "The Leeds recording, ST1trial3.DAT, from the authors' repository jcockayne/hydrocyclone_code.";
        options.Out.Description = "The folder for the figures, their numbers and report.html. Finished jobs are kept in it.";
        var quick = new Option<bool>("--quick") { Description = "Runs each experiment roughly, in a tenth of the time." };
        var command = new Command("reproduce", "Redoes the experiments of Oates et al. on their Leeds recording, ST1trial3.DAT. Run it again to resume.")
        {
            options.Frames, options.Out, quick, options.Seed, options.Threads,
        };
        command.SetAction(parsed =>
        {
            (var clock, RunOptions run, string folder, bool rough) = (Stopwatch.StartNew(), options.RunOptions(parsed), parsed.GetRequiredValue(options.Out), parsed.GetValue(quick));
            (Settings paper, Frame[] frames) = Read(parsed.GetRequiredValue(options.Frames));
            var notebook = new Notebook(folder, $"{run.Seed} {rough} {string.Join(' ', frames.SelectMany(frame => frame.Volts.ToArray().Append(frame.TimeSeconds)))}");
            var lab = new Laboratory(paper, frames, notebook, run.Seed, rough, terminal.Stop);
            var (designs, still, moving, coverage) = (new DesignExperiments(lab), new StaticExperiments(lab), new TemporalExperiments(lab), new CoverageExperiment(lab));
            try
            {
                ProgressDisplay.Run(terminal, "Running the experiments", progress => lab.RunAll(run.Threads, progress));
            }
            catch (OperationCanceledException)
            {
                terminal.Error.WriteLine("gyre: stopped. The finished jobs are kept: run the same command again to go on.");
                return ExitCode.Failed;
            }

            Figure[] figures = [designs.Designs(), .. still.Figures(), .. moving.Figures(still.Spread), coverage.Draw(), designs.Kernel()];
            foreach (Figure figure in figures)
            {
                notebook.Write(figure.Name + ".svg", figure.Svg);
                notebook.Write(figure.Name + ".csv", figure.Csv);
            }
            notebook.Write("report.html", Figure.Page(figures,
                $"Seed {run.Seed}{(rough ? "; a quick run, so its numbers are rough" : "")}. Each ± is a Monte Carlo standard error. The recording was measured by R. G. Aykroyd and colleagues (West et al., 2005)."));
            terminal.Output.WriteLine($"Made {figures.Length} figures in {ProgressDisplay.Duration(clock.Elapsed.TotalSeconds)}. Open {Path.Combine(folder, "report.html")} in a browser.");
            return ExitCode.Done;
        });
        return command;
    }

    private static (Settings Paper, Frame[] Frames) Read(string path)
    {
        using var reader = new StreamReader(typeof(ReproduceCommand).Assembly.GetManifestResourceStream("paper.toml")!);
        using Recording recording = Recording.Open(path, RigFile.Parse(reader.ReadToEnd(), "the paper's rig"));
        return recording.Count == LeedsFrames
            ? (recording.Rig.Settings, [.. recording.Read()])
            : throw new InputException(path, $"it has {recording.Count} frames, and the paper's recording has {LeedsFrames}. Give ST1trial3.DAT.");
    }
}
