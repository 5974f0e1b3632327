namespace Gyre.Experiments.Drawing;

/// <summary>A row of round pictures that share a logarithmic colour scale.</summary>
internal sealed record GalleryRow(string Label, float[][] Images)
{
    /// <summary>A word or two for the corner of each picture.</summary>
    public string[] Notes { get; init; } = [];
}

/// <summary>Draws fields in rows and columns, each row with its own colour bar.</summary>
internal static class Gallery
{
    private const double Left = 36;
    private const double Top = 26;
    private const double Gap = 6;
    private const int Shades = 32;

    // Lightness rises steadily, so that it reads under colour blindness.
    private static readonly (int R, int G, int B)[] Ramp =
    [
        (68, 1, 84),
        (59, 82, 139),
        (33, 145, 140),
        (94, 201, 98),
        (253, 231, 37),
    ];

    public static string Draw(IReadOnlyList<string> columns, IReadOnlyList<GalleryRow> rows)
    {
        double size = Math.Min(140, (930.0 / columns.Count) - Gap);
        double right = Left + (columns.Count * (size + Gap));
        var svg = new Svg(right + 84, Top + (rows.Count * (size + (2 * Gap))));
        foreach ((int column, string title) in columns.Index())
            svg.Text(Left + (column * (size + Gap)) + (size / 2), 16, title);
        foreach ((int index, GalleryRow row) in rows.Index())
        {
            double top = Top + (index * (size + (2 * Gap)));
            (double low, double high) = LogRange(row);
            int ShadeOf(float value) => (int)Math.Clamp(Shades * (Math.Log(value) - low) / (high - low), 0, Shades - 1);

            svg.Text(20, top + (size / 2), row.Label, upright: true);
            foreach ((int column, float[] image) in row.Images.Index())
                DrawImage(svg, image, Left + (column * (size + Gap)), top, size, ShadeOf);
            foreach ((int column, string note) in row.Notes.Index())
                svg.Text(Left + (column * (size + Gap)) - 4, top + 10, note, "start");
            DrawColourBar(svg, right, top, size, low, high);
        }
        return svg.ToString();
    }

    // From the 1st percentile to the 99th, so that a few pixels cannot take the whole scale.
    private static (double Low, double High) LogRange(GalleryRow row)
    {
        IEnumerable<float> positive = row.Images.SelectMany(image => image).Where(value => value > 0);
        double[] logs = [.. positive.Select(value => Math.Log(value)).Order()];
        int tail = logs.Length / 100;
        return (logs[tail], logs[^(1 + tail)] + 1e-9);
    }

    private static void DrawColourBar(Svg svg, double left, double top, double size, double logLow, double logHigh)
    {
        double height = (size / Shades) + 0.5;
        for (int shade = 0; shade < Shades; shade++)
        {
            double y = top + (size * (Shades - 1 - shade) / Shades);
            svg.Add(
                $"<rect x=\"{left:F1}\" y=\"{y:F1}\" width=\"10\" height=\"{height:F1}\" ",
                $"fill=\"{ColourOf(shade)}\"/>"
            );
        }
        svg.Text(left + 14, top + 11, $"{Math.Exp(logHigh):G3}", "start");
        svg.Text(left + 14, top + size - 1, $"{Math.Exp(logLow):G3}", "start");
    }

    // One path for each shade, made of horizontal runs of pixels, keeps the file small.
    private static void DrawImage(
        Svg svg,
        float[] image,
        double left,
        double top,
        double size,
        Func<float, int> shadeOf
    )
    {
        int across = (int)Math.Sqrt(image.Length);
        int[] shades = Array.ConvertAll(image, value => float.IsNaN(value) ? -1 : shadeOf(value));
        bool StartsRun(int i) => shades[i] >= 0 && (i % across == 0 || shades[i - 1] != shades[i]);
        string RunFrom(int start)
        {
            (int row, int column) = Math.DivRem(start, across);
            int length = shades.Skip(start).Take(across - column).TakeWhile(shade => shade == shades[start]).Count();
            return $"M{column} {across - row}h{length}";
        }

        var runs = Enumerable.Range(0, image.Length).Where(StartsRun).GroupBy(start => shades[start], RunFrom);
        double pixel = size / across;
        svg.Add(
            $"<g transform=\"translate({left:F1},{top - (pixel / 2):F1}) scale({pixel:F4})\" ",
            $"shape-rendering=\"crispEdges\" stroke-width=\"1.05\">"
        );
        foreach (var shade in runs)
            svg.Add($"<path stroke=\"{ColourOf(shade.Key)}\" d=\"{string.Concat(shade)}\"/>");
        svg.Add($"</g>");
    }

    private static string ColourOf(int shade)
    {
        double place = (shade + 0.5) / Shades * (Ramp.Length - 1);
        var from = Ramp[(int)place];
        var to = Ramp[(int)place + 1];
        int Mix(int a, int b) => (int)double.Lerp(a, b, place % 1);
        return $"#{Mix(from.R, to.R):x2}{Mix(from.G, to.G):x2}{Mix(from.B, to.B):x2}";
    }
}
