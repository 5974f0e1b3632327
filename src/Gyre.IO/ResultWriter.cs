using System.Text.Json.Nodes;
using Gyre.Analysis;
using Gyre.IO.Formats.Results;
using Gyre.IO.Reports;

namespace Gyre.IO;

/// <summary>
/// Writes a run's <c>frames.csv</c>, <c>fields.nc</c>, <c>summary.json</c> and <c>report.html</c>, a frame at a time and in flat memory.
/// Earlier results in the folder stay untouched until <see cref="Finish"/>.
/// </summary>
public sealed class ResultWriter : IDisposable
{
    private readonly RunDescription _run;
    private readonly Model _model;
    private readonly ResultOptions _options;
    private readonly OutputFolder _folder;
    private readonly FramesTable _table;
    private readonly Imager? _imager;
    private readonly FieldsFile? _fields;
    private readonly Report? _report;
    private Posterior? _last;

    /// <summary>Starts the files.</summary>
    /// <exception cref="Formats.InputException">The folder can't be written to.</exception>
    public ResultWriter(string folder, RunDescription run, Model model, ResultOptions options)
    {
        (_run, _model, _options) = (run, model, options);
        _folder = new OutputFolder(folder, ["frames.csv", "fields.nc", "segments.csv", "report.html", "summary.json"], [run.Recording.Path, run.Recording.Rig.Path, .. run.Reference is { } reference && File.Exists(reference) ? [reference] : Array.Empty<string>()]);
        _table = new FramesTable(_folder.CreateText("frames.csv"), model, options.ForecastSeconds is not null);
        _report = options.Report ? new Report(model, _table.Columns) : null;
        if (options.SaveEvery == 0)
            return;

        var grid = new PixelGrid(model.Settings.Rig.Vessel, options.PixelsAcross);
        _imager = new Imager(model, grid, run.Options.Threads);
        string unit = model.ConductivityUnit, quantity = unit == "S/m" ? "conductivity in S/m" : "relative conductivity";
        FieldVariable[] images =
        [
            new("mean", $"posterior mean of {quantity}", unit),
            new("sd", $"posterior standard deviation of {quantity}", unit),
            new("log_mean", $"posterior mean of the natural logarithm of {quantity}", "1"),
            new("log_sd", $"posterior standard deviation of the natural logarithm of {quantity}", "1"),
            new("forecast_log_mean", "log_mean, forecast_s seconds after this frame", "1"),
            new("forecast_log_sd", "log_sd, forecast_s seconds after this frame", "1"),
        ];
        _fields = options.ForecastSeconds is { } ahead
            ? new FieldsFile(_folder.Create("fields.nc"), grid, images, ("forecast_s", ahead))
            : new FieldsFile(_folder.Create("fields.nc"), grid, images[..4]);
    }

    /// <summary>The totals of the frames so far.</summary>
    public RunTotals Totals { get; } = new();

    /// <summary>Writes one frame.</summary>
    public void Add(Estimate estimate)
    {
        Posterior? forecast = _options.ForecastSeconds is { } ahead ? estimate.Posterior.Forecast(ahead) : null;
        var row = new FrameResult(estimate, estimate.Posterior.Indices(), forecast?.Indices() ?? []);
        _table.Append(row);
        _report?.AddRow(row);
        if (_imager is not null && Totals.Frames % _options.SaveEvery == 0)
        {
            FieldImage image = _imager.Render(estimate.Posterior);
            FieldImage? later = forecast is null ? null : _imager.Render(forecast);
            _fields?.Append(estimate.Frame, row.TimeSeconds, [image.Mean, image.Sd, image.LogMean, image.LogSd, .. later is null ? [] : new[] { later.LogMean, later.LogSd }]);
            _report?.AddImage(row, image);
        }
        Totals.Add(estimate);
        _last = estimate.Posterior;
    }

    /// <summary>Writes the summary and the report, and puts the files in place of any earlier run's.</summary>
    /// <returns>Every warning of the run.</returns>
    public IReadOnlyList<string> Finish(RunOutcome outcome)
    {
        string[] warnings = [.. _run.Warnings, .. Totals.Warnings(), .. outcome.Warnings];
        JsonObject summary = RunSummary.Build(_run, _model, _options, Totals, _last, outcome, warnings);
        RunSummary.Write(summary, _folder.Create("summary.json"));
        _report?.Write(_folder.CreateText("report.html"), summary, outcome.Segments);
        if (outcome.Segments is { } segments)
            _folder.CreateText("segments.csv").Write(string.Concat(segments.Materials.Chunk(segments.Grid.Across).Reverse().Select(row => string.Join(',', row.Select(material => (int)material)) + "\n")));
        _folder.Commit();
        return warnings;
    }

    /// <summary>Discards whatever <see cref="Finish"/> has not put in place.</summary>
    public void Dispose() => _folder.Dispose();
}
