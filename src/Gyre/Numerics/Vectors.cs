using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gyre.Numerics;

/// <summary>
/// Operations on spans. The order of every sum depends on the length alone, never on an address, so that runs repeat.
/// </summary>
internal static class Vectors
{
    public static double[] Filled(int length, double value)
    {
        var values = new double[length];
        Array.Fill(values, value);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> left = Wide(a);
        ReadOnlySpan<Vector<double>> right = Wide(b[..a.Length]);
        Vector<double> even = default;
        Vector<double> odd = default;
        for (int i = 0; i < left.Length; i++)
            (even, odd) = (odd, Vector.MultiplyAddEstimate(left[i], right[i], even));
        double sum = Vector.Sum(even + odd);
        for (int i = left.Length * Vector<double>.Count; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static double SumOfSquares(ReadOnlySpan<double> values) => Dot(values, values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        return sum;
    }

    /// <summary>target += factor·source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> from = Wide(source[..target.Length]);
        var scale = new Vector<double>(factor);
        for (int i = 0; i < to.Length; i++)
            to[i] = Vector.MultiplyAddEstimate(scale, from[i], to[i]);
        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] += factor * source[i];
    }

    /// <summary>target += factor·source².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSquares(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> from = Wide(source[..target.Length]);
        for (int i = 0; i < to.Length; i++)
            to[i] = Vector.MultiplyAddEstimate(factor * from[i], from[i], to[i]);
        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] += factor * source[i] * source[i];
    }

    public static void Scale(Span<double> values, double factor) => Scale(values, factor, values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(ReadOnlySpan<double> values, double factor, Span<double> result)
    {
        ReadOnlySpan<Vector<double>> from = Wide(values);
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(result[..values.Length]);
        var scale = new Vector<double>(factor);
        for (int i = 0; i < from.Length; i++)
            to[i] = scale * from[i];
        for (int i = from.Length * Vector<double>.Count; i < values.Length; i++)
            result[i] = factor * values[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyEach(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
    {
        ReadOnlySpan<Vector<double>> left = Wide(a);
        ReadOnlySpan<Vector<double>> right = Wide(b);
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (int i = 0; i < left.Length; i++)
            to[i] = left[i] * right[i];
        for (int i = left.Length * Vector<double>.Count; i < a.Length; i++)
            result[i] = a[i] * b[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Shift(Span<double> values, double shift)
    {
        Span<Vector<double>> wide = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (int i = 0; i < wide.Length; i++)
            wide[i] += new Vector<double>(shift);
        for (int i = wide.Length * Vector<double>.Count; i < values.Length; i++)
            values[i] += shift;
    }

    /// <summary>Replaces each value v by exp(v + shift).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Exp(Span<double> values, double shift = 0)
    {
        Span<Vector<double>> wide = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (int i = 0; i < wide.Length; i++)
            wide[i] = Vector.Exp(wide[i] + new Vector<double>(shift));
        for (int i = wide.Length * Vector<double>.Count; i < values.Length; i++)
            values[i] = Math.Exp(values[i] + shift);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Reciprocal(ReadOnlySpan<double> values, Span<double> result)
    {
        ReadOnlySpan<Vector<double>> from = Wide(values);
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (int i = 0; i < from.Length; i++)
            to[i] = Vector<double>.One / from[i];
        for (int i = from.Length * Vector<double>.Count; i < values.Length; i++)
            result[i] = 1 / values[i];
    }

    public static bool AllFinite(ReadOnlySpan<double> values) => double.IsFinite(SumOfSquares(values));

    private static ReadOnlySpan<Vector<double>> Wide(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
