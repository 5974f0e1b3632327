using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>
/// Puts a <see cref="ReadingReduction"/>'s statistics in units of the noise and the solver's error together. The
/// residual is the whitened statistics less W·t.
/// </summary>
/// <param name="reduction">The frame's reduction.</param>
/// <param name="noiseScale">A factor on the noise that it was made for.</param>
internal abstract class Whitening(ReadingReduction reduction, double noiseScale)
{
    // A frame that chooses its own noise pays for that freedom, or the evidence would always favour a declared noise of
    // zero.
    private const double NoisyFrameLogOdds = 4;

    public ReadingReduction Reduction => reduction;

    public double NoiseScale => noiseScale;

    /// <summary>The length of a residual.</summary>
    public abstract int Rows { get; }

    /// <summary>NaN if the covariance can't be factored.</summary>
    public double LogNormaliser =>
        -LogRootDeterminant
        - reduction.LogNoiseDeterminant
        - (reduction.Redundancy * Math.Log(noiseScale))
        - (0.5 * reduction.ReadingCount * Math.Log(Math.Tau))
        - (noiseScale > 1 ? NoisyFrameLogOdds : 0);

    public Weighting Weighting => new(reduction.UsedMark, -LogNormaliser / reduction.ReadingCount);

    /// <summary>Half the log determinant of the statistics' covariance, or NaN.</summary>
    protected double LogRootDeterminant { get; init; }

    /// <param name="reduction">The frame's reduction.</param>
    /// <param name="noiseScale">A factor on the noise that it was made for.</param>
    /// <param name="error">The solver's relative error.</param>
    /// <param name="unseenShare">How much of <see cref="ErrorModel.Unseen"/> counts.</param>
    /// <param name="sizes">The size of each transfer resistance, which makes that error absolute.</param>
    public static Whitening For(
        ReadingReduction reduction,
        double noiseScale,
        ErrorModel error,
        double unseenShare,
        double[] sizes
    ) =>
        reduction is MergedReadings merged
            ? new LowRankWhitening(merged, noiseScale, error.Patterns, sizes)
            : new DenseWhitening((DenseReduction)reduction, noiseScale, error.CovarianceWith(unseenShare), sizes);

    public abstract double[] Whiten(double[] statistics);

    /// <summary>Writes W·t.</summary>
    public abstract void Apply(ReadOnlySpan<double> transfers, Span<double> whitened);

    /// <summary>The same for each column.</summary>
    public abstract void Apply(Matrix transfers, Matrix whitened);
}
