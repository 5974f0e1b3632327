using MathNet.Numerics.Statistics;

namespace Gyre.Experiments;

/// <summary>A number with its Monte Carlo standard error.</summary>
internal readonly record struct Measured(double Value, double Error)
{
    /// <summary>The mean of independent estimates.</summary>
    public static Measured MeanOf(IEnumerable<double> estimates)
    {
        double[] values = [.. estimates];
        return new Measured(values.Mean(), values.StandardDeviation() / Math.Sqrt(values.Length));
    }

    public override string ToString() => $"{Value:G3} ± {Error:G2}";
}

/// <summary>
/// Independent replicates of one posterior, taken together. Their disagreement gives the Monte Carlo error and the
/// convergence check.
/// </summary>
internal sealed record Pooled(Replicate[] Replicates, bool IsReference = false)
{
    // In s.d. The reference has too many modes to be held to the same.
    private const double DistanceLimit = 0.5;
    private const double ReferenceLimit = 1;

    /// <summary>The paper's "integrated s.d.": that of the conductivity itself, averaged over its points.</summary>
    public Measured IntegratedSd =>
        new(
            Enumerable.Range(0, Replicate.PaperPoints.Length).Average(SdAtPoint),
            Measured.MeanOf(Replicates.Select(replicate => replicate.Points.Average(point => point.Sd))).Error
        );

    public Measured LogEvidence => Measured.MeanOf(Replicates.Select(replicate => replicate.LogEvidence));

    /// <summary>
    /// The r.m.s. distance between the first two replicates' means of the log-conductivity, in their own s.d.
    /// </summary>
    public double Distance =>
        Replicates[0]
            .Points.Zip(Replicates[1].Points, (a, b) => 2 * (a.LogMean - b.LogMean) / (a.LogSd + b.LogSd))
            .RootMeanSquare();

    public bool Converged => Distance < (IsReference ? ReferenceLimit : DistanceLimit);

    public string Check => $"{(Converged ? "converged" : "not converged")}: runs {Distance:F2} s.d. apart";

    public double[][] Draws => [.. Replicates.SelectMany(replicate => replicate.Draws)];

    public float[] Sd => Image(pixel => PooledSd(replicate => (replicate.Means[^1][pixel], replicate.Sd[pixel])));

    public float[] Mean(Index frame) => Image(pixel => Replicates.Average(replicate => replicate.Means[frame][pixel]));

    /// <summary>The standard error of each pixel of <see cref="Mean"/>.</summary>
    public float[] MeanError(Index frame) =>
        Image(pixel => Measured.MeanOf(Replicates.Select(replicate => (double)replicate.Means[frame][pixel])).Error);

    private float[] Image(Func<int, double> valueAt) =>
        [.. Enumerable.Range(0, Replicates[0].Sd.Length).Select(pixel => (float)valueAt(pixel))];

    private double SdAtPoint(int i) => PooledSd(replicate => (replicate.Points[i].Mean, replicate.Points[i].Sd));

    private double PooledSd(Func<Replicate, (double Mean, double Sd)> of)
    {
        double within = Replicates.Average(replicate => Math.Pow(of(replicate).Sd, 2));
        double between = Replicates.Select(replicate => of(replicate).Mean).PopulationVariance();
        return Math.Sqrt(within + between);
    }
}
