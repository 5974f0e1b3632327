namespace Gyre.Analysis;

/// <summary>A posterior median with its central 90 % interval.</summary>
public readonly record struct Interval(double Median, double Low, double High)
{
    /// <summary>From draws, each standing at the middle of its share of the probability. Sorts them.</summary>
    internal static Interval Of(Span<double> draws)
    {
        draws.Sort();
        return new Interval(Quantile(draws, 0.5), Quantile(draws, 0.05), Quantile(draws, 0.95));
    }

    private static double Quantile(ReadOnlySpan<double> sorted, double probability)
    {
        double place = Math.Clamp((probability * sorted.Length) - 0.5, 0, sorted.Length - 1);
        return double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place % 1);
    }
}
