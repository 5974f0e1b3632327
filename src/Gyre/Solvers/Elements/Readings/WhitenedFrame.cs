using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>One frame as a Gaussian likelihood for its transfer resistances.</summary>
/// <param name="whitening">The noise and the solver's error.</param>
/// <param name="statistics">The frame's sufficient statistics.</param>
/// <param name="scatter">The chi-square between its redundant readings.</param>
internal sealed class WhitenedFrame(Whitening whitening, double[] statistics, double scatter)
{
    public int ReadingCount => whitening.Reduction.ReadingCount;

    /// <summary>The residual is this less the whitened transfer resistances.</summary>
    public double[] Target { get; } = whitening.Whiten(statistics);

    public Whitening Whitening => whitening;

    /// <summary>The fit of transfer resistances in volts. Leaves the residual at the start of <paramref name="room"/>.</summary>
    public Fit FitOf(double[] transfers, Span<double> room)
    {
        Span<double> residual = room[..Target.Length];
        whitening.Apply(transfers, residual);
        Vectors.Scale(residual, -1);
        Vectors.AddScaled(residual, 1, Target);
        return FitOf(Vectors.SumOfSquares(residual));
    }

    public Fit FitOf(double squaredResidual)
    {
        double chiSquare = squaredResidual + (scatter / (whitening.NoiseScale * whitening.NoiseScale));
        return new Fit(whitening.LogNormaliser - (0.5 * chiSquare), chiSquare);
    }
}
