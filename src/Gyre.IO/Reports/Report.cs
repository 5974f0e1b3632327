using System.Text.Json.Nodes;
using Gyre.IO.Formats.Results;

namespace Gyre.IO.Reports;

/// <summary>
/// <c>report.html</c>: one page that works offline, made from the run's other files. A long run is thinned to fit it.
/// </summary>
internal static class Report
{
    private const int MostRows = 2000;
    private const int MostImages = 256;
    private const int MostAlarms = 100;

    private static readonly string[] Scripts =
    [
        "report-summary.js",
        "report-views.js",
        "report-travel.js",
        "report-trends.js",
        "report-solids.js",
        "report-modes.js",
        "report.js",
    ];

    public static void Write(
        TextWriter writer,
        Settings settings,
        StoredResults stored,
        JsonObject summary,
        Segmentation? segments,
        ModePictures modes
    )
    {
        long images = stored.Fields?.Count ?? 0;
        long stride = Math.Max(1, (images + MostImages - 1) / MostImages);
        var verdicts = new StoredVerdicts(stored.FramesPath, settings.Sensor.Misfit);
        bool isMixed = (string?)summary["trust"]?["verdict"] == Trust.PartlyTrusted;
        List<(long First, long Last)> untrusted = isMixed ? verdicts.UntrustedStretches(MostRows) : [];
        var data = new JsonObject
        {
            ["summary"] = summary.DeepClone(),
            ["rig"] = PageData.Of(settings.Rig),
            ["segments"] = segments is null ? null : SolidsOf(segments),
            ["modes"] = new JsonArray([
                .. modes.Images.Select(mode =>
                    PageData.Pack(mode.Image.GeometricMean(), mode.Image.Grid.Across, settings.Prior)
                ),
            ]),
            ["misfitLimit"] = settings.Sensor.Misfit,
            ["untrusted"] = new JsonArray([.. untrusted.Select(frames => new JsonArray(frames.First, frames.Last))]),
            ["indices"] = PageData.Indices(settings),
            ["table"] = string.Join('\n', stored.Frames(long.MaxValue, PageData.RowsFor(settings, MostRows))),
            ["alarms"] = string.Join('\n', stored.Alarms(MostAlarms)),
            ["images"] = new JsonArray([
                .. Enumerable
                    .Range(0, (int)((images + stride - 1) / stride))
                    .Select(i => stored.Fields!.Read(i * stride))
                    .Select(picture => PageData.Of(picture, settings, verdicts.Of(picture.Frame))),
            ]),
        };

        // The default JSON encoder escapes < and &, so no text of a user's can close the script element. It goes in
        // last.
        string script = string.Join('\n', Scripts.Select(name => PageData.Asset(name)));
        string page = PageData.Assemble(PageData.Asset("report.html"), script);
        writer.Write(page.Replace("/*data*/", data.ToJsonString(), StringComparison.Ordinal));
    }

    private static JsonObject SolidsOf(Segmentation segments)
    {
        static string Percentages(IEnumerable<float> probabilities) =>
            Convert.ToBase64String([
                .. probabilities.Select(p => float.IsNaN(p) ? (byte)0 : (byte)Math.Round(100 * p)),
            ]);
        return new JsonObject
        {
            ["materials"] = Convert.ToBase64String([.. segments.Materials.Select(material => (byte)material)]),
            ["resistive"] = Percentages(segments.ResistiveProbabilities),
            ["conductive"] = Percentages(segments.ConductiveProbabilities),
        };
    }
}
