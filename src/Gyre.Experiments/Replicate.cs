using Gyre.Analysis;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Experiments;

/// <summary>What is kept of one run of a filter.</summary>
/// <param name="Points">The last posterior at the points over which the paper averages.</param>
/// <param name="Means">The mean conductivity of each frame, on <see cref="Laboratory.Grid"/>.</param>
/// <param name="Sd">The s.d. of the last.</param>
/// <param name="Draws">Some of the last posterior's states.</param>
/// <param name="LogEvidence">That of all its frames.</param>
/// <param name="Seconds">Its time on one thread.</param>
/// <param name="Likelihoods">Its forward solves.</param>
internal sealed record Replicate(
    PointEstimate[] Points,
    float[][] Means,
    float[] Sd,
    double[][] Draws,
    double LogEvidence,
    double Seconds,
    long Likelihoods
)
{
    private const int MostDraws = 200;

    /// <summary>The centre and seven rings, at radius i/7 with round(2πi) points.</summary>
    public static Point[] PaperPoints { get; } =
    [
        .. from ring in Enumerable.Range(0, 8)
        let count = Math.Max(1, (int)Math.Round(Math.Tau * ring))
        from i in Enumerable.Range(0, count)
        select Point.Polar(ring / 7.0, Math.Tau * i / count),
    ];

    /// <summary>The last posterior's modes; null for the plain filter, which does not count them.</summary>
    public KeptModes? Modes { get; init; }

    public static Replicate Of(Estimate[] estimates, ModeSurvey? modes, Imager imager, double seconds)
    {
        var totals = new RunTotals();
        Array.ForEach(estimates, totals.Add);
        FieldImage[] images = [.. estimates.Select(estimate => imager.Render(estimate.Posterior))];
        Posterior last = estimates[^1].Posterior;
        Matrix states = last.Belief is Sample sample
            ? sample.States
            : ((Gaussian)last.Belief).Draw(MostDraws, new RandomSource(1));
        int kept = Math.Min(MostDraws, states.Rows);
        double[][] draws = [.. Enumerable.Range(0, kept).Select(i => states[i * states.Rows / kept].ToArray())];
        return new Replicate(
            [.. last.At(PaperPoints)],
            [.. images.Select(image => image.Mean)],
            images[^1].Sd,
            draws,
            totals.FailedFrames > 0 ? double.NaN : totals.LogEvidence,
            seconds,
            totals.Likelihoods
        )
        {
            Modes = modes is null ? null : KeptModes.Of(modes, imager),
        };
    }
}

/// <summary>What is kept of a posterior's modes.</summary>
/// <param name="Weights">Those of all that were reached, the heaviest first.</param>
/// <param name="Peaks">The conductivity at the peaks of the first few.</param>
/// <param name="IsRugged">Whether there are too many to list.</param>
internal sealed record KeptModes(double[] Weights, float[][] Peaks, bool IsRugged)
{
    public const int Pictured = 5;

    public static KeptModes Of(ModeSurvey survey, Imager imager) =>
        new(
            [.. survey.Modes.Select(mode => mode.Weight)],
            [.. survey.Modes.Take(Pictured).Select(mode => imager.Render(mode.Peak).GeometricMean())],
            survey.IsRugged
        );
}
