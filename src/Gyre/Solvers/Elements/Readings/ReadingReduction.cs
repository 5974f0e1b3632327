using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>
/// Boils a frame down to sufficient statistics for its transfer resistances t: z ~ N(U·t, I), and the scatter between
/// redundant readings, which is noise alone. It holds for one set of noise levels and missing values.
/// </summary>
internal abstract class ReadingReduction
{
    /// <param name="sds">Each reading's noise; NaN leaves it out.</param>
    protected ReadingReduction(double[] sds)
    {
        Sds = [.. sds];
        Used = [.. Enumerable.Range(0, sds.Length).Where(i => sds[i] > 0)];
        LogNoiseDeterminant = Used.Sum(i => Math.Log(sds[i]));
        UsedMark = Used.Sum(i => Math.Sqrt(i + 2));
    }

    public double[] Sds { get; }

    /// <summary>The number of statistics.</summary>
    public abstract int Rows { get; }

    public int ReadingCount => Used.Length;

    /// <summary>The degrees of freedom of the scatter.</summary>
    public int Redundancy => ReadingCount - Rows;

    /// <summary>The sum of the logs of the readings' s.d.</summary>
    public double LogNoiseDeterminant { get; }

    /// <summary>A number that changes when other readings are left out.</summary>
    public double UsedMark { get; }

    protected int[] Used { get; }

    /// <summary>The reduction that suits a protocol.</summary>
    public static ReadingReduction For(TransferMap map, double[] sds) =>
        map.IsSparse ? new MergedReadings(map, sds) : new DenseReduction(map, sds);

    /// <summary>Whether the same readings are missing, and the noise of the others is within 10 %.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Serves(double[] sds)
    {
        double[] own = Sds;
        for (int i = 0; i < sds.Length; i++)
        {
            bool differs = sds[i] > 0 ? !(Math.Abs(sds[i] - own[i]) <= 0.1 * own[i]) : own[i] > 0;
            if (differs)
                return false;
        }
        return true;
    }

    /// <summary>Returns z, and the scatter as a chi-square.</summary>
    public abstract (double[] Statistics, double Scatter) Reduce(ReadOnlySpan<double> volts);

    /// <summary>Writes U·t.</summary>
    public abstract void Apply(ReadOnlySpan<double> transfers, Span<double> statistics);

    /// <summary>The same for each column.</summary>
    public abstract void Apply(Matrix transfers, Matrix statistics);
}
