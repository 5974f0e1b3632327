using System.Text.Json.Nodes;

namespace Gyre.IO.Reports;

/// <summary>An image small enough for a page: the logarithm of each value, in 255 levels over its own range. Level 0 is outside the vessel.</summary>
internal sealed record PackedImage(int Across, double LogLow, double LogHigh, byte[] Levels)
{
    private const int MostAcross = 96;

    public static PackedImage Of(float[] values, int across, float floor)
    {
        int size = Math.Min(across, MostAcross);
        var logs = new float[size * size];
        (float low, float high) = (float.PositiveInfinity, float.NegativeInfinity);
        for (int i = 0; i < logs.Length; i++)
        {
            int row = (int)((i / size + 0.5) * across / size), column = (int)((i % size + 0.5) * across / size);
            logs[i] = MathF.Log(Math.Max(values[(row * across) + column], Math.Max(floor, 1e-37f)));
            (low, high) = (float.MinNumber(low, logs[i]), float.MaxNumber(high, logs[i]));
        }
        float scale = high > low ? 254 / (high - low) : 0;
        return new PackedImage(size, low, high, Array.ConvertAll(logs, log => float.IsNaN(log) ? (byte)0 : (byte)(1.5f + ((log - low) * scale))));
    }

    public JsonObject ToJson() => new() { ["across"] = Across, ["logLow"] = LogLow, ["logHigh"] = LogHigh, ["levels"] = Convert.ToBase64String(Levels) };
}
