using System.Text;
using System.Text.Json.Nodes;
using Gyre.IO.Formats.Checkpoints;
using Gyre.IO.Formats.Results;
using Gyre.IO.Reports;

namespace Gyre.IO;

/// <summary>
/// Writes a run's result files, a frame at a time and in flat memory. Earlier results in the folder stay untouched
/// until <see cref="Finish(RunOutcome)"/>. To be able to resume, use a <see cref="TrackingRun"/>.
/// </summary>
public sealed class ResultWriter : IDisposable
{
    private readonly RunDescription _run;
    private readonly Model _model;
    private readonly ResultOptions _options;
    private readonly OutputFolder _folder;
    private Posterior? _last;

    /// <summary>Starts the files.</summary>
    /// <exception cref="Formats.InputException">The folder can't be written to.</exception>
    public ResultWriter(string folder, RunDescription run, Model model, ResultOptions options)
        : this(Claim(folder, run), run, model, options) => Log.Open(FilesState.Empty);

    internal ResultWriter(OutputFolder folder, RunDescription run, Model model, ResultOptions options)
    {
        _folder = folder;
        _run = run;
        _model = model;
        _options = options.For(model.Settings.Rig);
        Totals = new RunTotals(model.Settings with { Noise = run.Rig.Declared.Noise });
        Log = new FrameLog(folder, model, _options, run.Options.Threads);
        Assessor = new Assessor(model, options.ForecastSeconds);
    }

    /// <summary>The totals of the frames so far.</summary>
    public RunTotals Totals { get; }

    internal FrameLog Log { get; }

    internal Assessor Assessor { get; }

    /// <summary>Tries a folder before a long set-up, and leaves nothing behind.</summary>
    /// <exception cref="Formats.InputException">It can't be made or written to.</exception>
    public static void RequireWritable(string folder) => OutputFolder.Probe(folder);

    /// <summary>Assesses one frame and writes it.</summary>
    public Assessment Add(Estimate estimate) => Add(estimate, segments: null);

    /// <summary>The same, with the frame's solids if <see cref="ResultOptions.Solids"/> is set.</summary>
    /// <exception cref="ArgumentException">They are on another grid than the pictures.</exception>
    public Assessment Add(Estimate estimate, Segmentation? segments)
    {
        if (segments is not null && segments.Grid.Across != _options.PixelsAcross)
            throw new ArgumentException($"Segment on a grid {_options.PixelsAcross} pixels across.", nameof(segments));
        Assessment assessment = Assessor.Assess(estimate);
        Log.Append(assessment, withImage: _options.SaveEvery > 0 && Totals.Frames % _options.SaveEvery == 0, segments);
        Totals.Add(estimate);
        _last = estimate.Posterior;
        return assessment;
    }

    /// <summary>Writes the summary and the report, and puts the files in place of any earlier run's.</summary>
    /// <returns>Every warning of the run.</returns>
    public IReadOnlyList<string> Finish(RunOutcome outcome) => Finish(outcome, _last);

    /// <summary>Discards whatever <see cref="Finish(RunOutcome)"/> has not put in place.</summary>
    public void Dispose() => _folder.Dispose();

    /// <summary>
    /// Takes a folder. A live run's results can't be made again, so no other command may replace them.
    /// </summary>
    internal static OutputFolder Claim(string folder, RunDescription run)
    {
        if (run.Command != RunDescription.Live && HoldsLiveResults(folder))
            throw new Formats.InputException(
                folder,
                "this folder holds a monitor's results, which would be lost. Give --out another folder."
            );
        return new(
            folder,
            [
                .. FrameLog.FileNames,
                VtuFile.FileName,
                "segments.csv",
                ModePictures.FileName,
                "report.html",
                "summary.json",
                CheckpointFile.FileName,
            ],
            run.Inputs
        );
    }

    internal IReadOnlyList<string> Finish(RunOutcome outcome, Posterior? last)
    {
        string[] warnings = [.. _run.Warnings, .. Totals.Warnings(), .. outcome.Warnings];
        JsonObject summary = RunSummary.Build(_run, _model, _options, Totals, last, outcome, warnings);
        RunSummary.Write(summary, _folder.Create("summary.json"));
        Log.Flush();
        var modes = new ModePictures(_model, outcome.Modes, _options.PixelsAcross);
        if (modes.Images.Length > 0)
            modes.Write(_folder.CreateText(ModePictures.FileName));
        if (_options.Report && Log.Rows > 0)
            Report.Write(
                _folder.CreateText("report.html"),
                _model.Settings,
                Log.Stored,
                summary,
                outcome.Segments,
                modes
            );
        if (Log.Stored.Fields is { Grid.Voxels: not null, Count: > 0 } fields)
            VtuFile.Write(
                _folder.Create(VtuFile.FileName),
                fields.Read(fields.Count - 1),
                _model.Settings.Rig.Vessel.DepthMetres
            );
        if (outcome.Segments is { } segments)
            WriteSegments(_folder.CreateText("segments.csv"), segments);
        _folder.Commit();
        return warnings;
    }

    // The top row comes first, as in a picture.
    private static void WriteSegments(TextWriter writer, Segmentation segments)
    {
        foreach (var row in segments.Materials.Chunk(segments.Grid.Across).Reverse())
            writer.Write(string.Join(',', row.Select(material => (int)material)) + "\n");
    }

    // A monitor that was killed has written no summary, and one in a cluster keeps its checkpoint elsewhere.
    private static bool HoldsLiveResults(string folder)
    {
        bool Holds(string name, string text) =>
            new FileInfo(Path.Combine(folder, name)) is { Exists: true, Length: < 1 << 28 } file
            && File.ReadAllBytes(file.FullName).AsSpan().IndexOf(Encoding.UTF8.GetBytes(text)) >= 0;

        // In a checkpoint, a text follows its name and its length.
        string inCheckpoint = $"identity.the command{(char)RunDescription.Live.Length}{RunDescription.Live}";
        string inSummary = $"\"command\": \"{RunDescription.Live}\"";
        return Holds(CheckpointFile.FileName, inCheckpoint) || Holds("summary.json", inSummary);
    }
}
