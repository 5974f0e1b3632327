using System.Text.Json.Nodes;
using Gyre.Analysis;
using Gyre.Fields;
using Gyre.IO.Formats.Results;
using Gyre.Rigs;

namespace Gyre.IO.Reports;

/// <summary>
/// What the report and the dashboard have in common: their assets, and the JSON for a rig, its alarms and a picture.
/// </summary>
internal static class PageData
{
    private const int OutlinePoints = 240;
    private const float CoreRatio = 0.6f;

    private static readonly string[] Styles = ["uPlot.min.css", "page.css"];
    private static readonly string[] Scripts =
    [
        "uPlot.iife.min.js",
        "elements.js",
        "colours.js",
        "trust.js",
        "field-view.js",
        "volume-layout.js",
        "volume-view.js",
        "trend-chart.js",
    ];

    /// <summary>Puts the common styles and scripts, and a page's own, into its HTML.</summary>
    public static string Assemble(string html, string ownScript, string ownStyle = "")
    {
        string styles = string.Join('\n', Styles.Select(name => Asset(name)).Append(ownStyle));
        string scripts = string.Join('\n', Scripts.Select(name => Asset(name)).Append(ownScript));
        string licence = $"/* uPlot: {Asset("uPlot.LICENSE")} */";
        return html.Replace("/*styles*/", styles, StringComparison.Ordinal)
            .Replace("/*scripts*/", $"{licence}\n{scripts}", StringComparison.Ordinal);
    }

    /// <summary>An embedded file of this assembly, or of the one that holds a type.</summary>
    public static string Asset(string name, Type? beside = null)
    {
        using var reader = new StreamReader((beside ?? typeof(PageData)).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>The wall and the electrodes, in units of the picture's half-width.</summary>
    public static JsonObject Of(Rig rig)
    {
        Vessel vessel = rig.Vessel;
        JsonNode? Wall(double fromMetres, double lengthMetres, int steps) =>
            RunSummary.Node(
                Enumerable
                    .Range(0, steps + 1)
                    .Select(i => 1 / vessel.HalfWidthMetres * vessel.WallAt(fromMetres + (lengthMetres * i / steps)))
                    .Select(point => new[] { Math.Round(point.X, 4), Math.Round(point.Y, 4) })
            );

        double width = rig.Electrodes.SpanMetres ?? (0.005 * vessel.PerimeterMetres);
        return new JsonObject
        {
            ["halfWidthMetres"] = vessel.HalfWidthMetres,
            ["volume"] = rig.IsVolume ? VolumeShape.Of(rig) : null,
            ["outline"] = Wall(0, vessel.PerimeterMetres, OutlinePoints),
            ["electrodes"] = new JsonArray([
                .. rig.CentreArcsMetres.Select(centre => Wall(centre - (width / 2), width, 8)),
            ]),
        };
    }

    /// <summary>Each index, with the limits that alarms put on it.</summary>
    public static JsonArray Indices(Settings settings) =>
        new([
            .. settings.IndexDefinitions.Select(index => new JsonObject
            {
                ["name"] = index.Name,
                ["title"] = index.Title,
                ["unit"] = index.Unit,
                ["ring"] = IndexCatalogue.RingOf(index.Name)?.Number,
                ["limits"] = RunSummary.Node(
                    settings
                        .Alarms.Where(alarm => alarm.Index == index.Name)
                        .SelectMany(alarm => new[] { alarm.Above, alarm.Below })
                        .OfType<double>()
                        .Distinct()
                ),
            }),
        ]);

    public static JsonObject Of(Picture picture, Settings settings, bool? isTrusted)
    {
        JsonObject shown = picture.Grid.Voxels is { } voxels
            ? CutsOf(picture.Images, new VolumeCuts(settings.Rig, voxels))
            : ImagesOf(picture, settings.Prior);
        shown["frame"] = picture.Frame;
        shown["seconds"] = picture.Seconds;
        shown["trusted"] = isTrusted;
        return shown;
    }

    /// <summary>The rows of <c>frames.csv</c> that a page can bear: fewer, where many rings make them long.</summary>
    public static int RowsFor(Settings settings, int usual) =>
        Math.Max(usual / 4, 2 * usual / Math.Max(2, settings.Rig.RingHeightsMetres.Count));

    /// <summary>Packs an image of the conductivity, with any core marked.</summary>
    public static JsonObject Pack(float[] conductivities, int across, Prior prior) =>
        PackedImage.Of(conductivities, across, CoreIn(conductivities, prior)).ToJson();

    // A core conducts nothing, which would flatten the liquid's colours, so pixels well under the median are marked.
    private static Func<int, bool> CoreIn(float[] conductivities, Prior prior)
    {
        float[] inside = prior.Core ? [.. conductivities.Where(float.IsFinite).Order()] : [0];
        return pixel => conductivities[pixel] < CoreRatio * inside[inside.Length / 2];
    }

    private static JsonObject ImagesOf(Picture picture, Prior prior)
    {
        Func<int, bool> isCore = CoreIn(picture.Images["mean"], prior);
        JsonObject Packed(string name) =>
            PackedImage.Of(picture.Images[name], picture.Grid.Pixels.Across, isCore).ToJson();
        return new JsonObject { ["mean"] = Packed("mean"), ["sd"] = Packed("sd") };
    }

    /// <summary>Voxels are too coarse for a core's edge, so the page draws its outline over the liquid.</summary>
    private static JsonObject CutsOf(IReadOnlyDictionary<string, float[]> images, VolumeCuts cuts)
    {
        JsonObject Pack(string name) =>
            PackedImage.OfRows(cuts.Of(images.GetValueOrDefault($"liquid_{name}", images[name])), cuts.Across).ToJson();
        JsonNode? Profile(string name) => RunSummary.Node(images[name].Select(metres => Math.Round((double)metres, 6)));
        JsonObject Band(string name) =>
            new()
            {
                ["median"] = Profile(name),
                ["lo"] = Profile($"{name}_lo"),
                ["hi"] = Profile($"{name}_hi"),
            };
        return new JsonObject
        {
            ["mean"] = Pack("mean"),
            ["sd"] = Pack("sd"),
            ["core"] = images.ContainsKey("core_diameter_m")
                ? new JsonObject
                {
                    ["diameter"] = Band("core_diameter_m"),
                    ["centre"] = new JsonArray(Band("core_x_m"), Band("core_y_m")),
                }
                : null,
        };
    }
}
