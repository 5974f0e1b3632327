namespace Gyre.Testing;

internal static class Statistic
{
    public static double Rms(this IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));
}
