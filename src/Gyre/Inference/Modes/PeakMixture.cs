using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>The mixture of the heavier peaks' Gaussians, from which tempering starts.</summary>
internal sealed class PeakMixture
{
    private const int MostPeaks = 48;

    // Each peak's weight is this power of its mass, so that those which Laplace underrates get particles too.
    private const double Trust = 0.5;

    private readonly double[] _weights;
    private readonly double[] _logScales;

    /// <summary>Mixes peaks that <see cref="Heavier"/> has chosen.</summary>
    public PeakMixture(Peak[] peaks)
    {
        Peaks = peaks;
        double[] logs = [.. Peaks.Select(peak => Trust * peak.LogMass)];
        double total = LogWeights.LogSum(logs);
        _weights = [.. logs.Select(log => Math.Exp(log - total))];
        _logScales = [.. Peaks.Select((peak, k) => logs[k] - total + Dense.LogDeterminant(peak.Root))];
    }

    public Peak[] Peaks { get; }

    /// <summary>Those of some peaks that a mixture takes.</summary>
    public static Peak[] Heavier(IEnumerable<Peak> peaks)
    {
        Peak[] sorted = [.. peaks.OrderByDescending(peak => peak.LogMass).Take(MostPeaks)];
        return [.. sorted.Where(peak => peak.MayRival(sorted[0]))];
    }

    /// <summary>The peak under a mark from 0 to 1, by the weights.</summary>
    public Peak Choose(double uniform) => Pick(_weights, uniform);

    /// <summary>The log density, less the constant that the prior's has too; its gradient; and each peak's share.</summary>
    public (double Log, double[] Gradient, double[] Shares) At(double[] normals)
    {
        double[][] standard = [.. Peaks.Select(peak => peak.Standardise(normals))];
        double[] shares = [.. standard.Select((offset, k) => _logScales[k] - (0.5 * Vectors.SumOfSquares(offset)))];
        double log = LogWeights.LogSum(shares);
        var gradient = new double[normals.Length];
        for (int k = 0; k < shares.Length; k++)
        {
            shares[k] = Math.Exp(shares[k] - log);
            if (shares[k] > 1e-12)
                Dense.AddRows(Peaks[k].Root, standard[k], gradient, -shares[k]);
        }

        return (log, gradient, shares);
    }

    /// <summary>
    /// Takes a point from a peak that may have drawn it to the like place about another. The move is reversible for
    /// the mixture.
    /// </summary>
    public double[] Jump(double[] normals, double[] shares, ref RandomSource random) =>
        Choose(random.Uniform()).Place(Pick(shares, random.Uniform()).Standardise(normals));

    private Peak Pick(double[] weights, double uniform)
    {
        int k = 0;
        while (k < weights.Length - 1 && (uniform -= weights[k]) >= 0)
            k++;
        return Peaks[k];
    }
}
