using System.Text.Json.Nodes;
using Gyre.Analysis;
using Gyre.IO.Formats.Results;
using Gyre.Rigs;

namespace Gyre.IO.Reports;

/// <summary><c>report.html</c>: one page that works offline. A long run is thinned to fit it.</summary>
internal sealed class Report(Model model, FrameColumn[] columns)
{
    private const int MostRows = 4000, MostImages = 256, OutlinePoints = 240;

    private static readonly string[] Styles = ["uPlot.min.css", "page.css"];
    private static readonly string[] Scripts = ["uPlot.iife.min.js", "colours.js", "field-view.js", "trend-chart.js", "report.js"];

    private readonly Thinned<double?[]> _rows = new(MostRows);
    private readonly Thinned<(long Frame, double Seconds, PackedImage Mean, PackedImage Sd)> _images = new(MostImages);

    public void AddRow(FrameResult row) => _rows.Offer(() => [.. columns.Select(column => column.Value(row))]);

    public void AddImage(FrameResult row, FieldImage image) =>
        _images.Offer(() => (row.Estimate.Frame, row.TimeSeconds, PackedImage.Of(image.Mean, image.Grid.Across), PackedImage.Of(image.Sd, image.Grid.Across)));

    public void Write(TextWriter writer, JsonObject summary, Segmentation? segments)
    {
        var data = new JsonObject
        {
            ["summary"] = summary.DeepClone(),
            ["rig"] = Describe(model.Settings.Rig),
            ["segments"] = segments is null ? null : Convert.ToBase64String([.. segments.Materials.Select(material => (byte)material)]),
            ["misfitLimit"] = RunTotals.MisfitLimit,
            ["indices"] = new JsonArray([.. model.Indices.Select(index => new JsonObject { ["name"] = index.Name, ["title"] = index.Title, ["unit"] = index.Unit })]),
            ["rowStride"] = _rows.Stride,
            ["columns"] = new JsonObject(columns.Select((column, i) => KeyValuePair.Create(column.Name, RunSummary.Node(_rows.Items.Select(row => row[i]))))),
            ["images"] = new JsonArray([.. _images.Items.Select(image =>
                new JsonObject { ["frame"] = image.Frame, ["seconds"] = image.Seconds, ["mean"] = image.Mean.ToJson(), ["sd"] = image.Sd.ToJson() })]),
        };

        // The default JSON encoder escapes < and &, so no text of a user's can close the script element. It goes in last.
        writer.Write(Asset("report.html")
            .Replace("/*styles*/", string.Join('\n', Styles.Select(Asset)), StringComparison.Ordinal)
            .Replace("/*scripts*/", $"/* uPlot: {Asset("uPlot.LICENSE")} */\n{string.Join('\n', Scripts.Select(Asset))}", StringComparison.Ordinal)
            .Replace("/*data*/", data.ToJsonString(), StringComparison.Ordinal));
    }

    /// <summary>The wall and the electrodes, in units of the picture's half-width.</summary>
    private static JsonObject Describe(Rig rig)
    {
        Vessel vessel = rig.Vessel;
        JsonNode? Wall(double fromMetres, double lengthMetres, int steps) => RunSummary.Node(Enumerable.Range(0, steps + 1)
            .Select(i => 1 / vessel.HalfWidthMetres * vessel.WallAt(fromMetres + (lengthMetres * i / steps)))
            .Select(point => new[] { Math.Round(point.X, 4), Math.Round(point.Y, 4) }));

        double width = rig.Electrodes.WidthMetres ?? (0.005 * vessel.PerimeterMetres);
        return new JsonObject
        {
            ["halfWidthMetres"] = vessel.HalfWidthMetres,
            ["outline"] = Wall(0, vessel.PerimeterMetres, OutlinePoints),
            ["electrodes"] = new JsonArray([.. rig.CentreArcsMetres.Select(centre => Wall(centre - (width / 2), width, 8))]),
        };
    }

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
