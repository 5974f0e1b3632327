using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>What a <see cref="PeakSearch"/> found.</summary>
/// <param name="Peaks">The heaviest first.</param>
/// <param name="Starts">The number of climbs.</param>
/// <param name="IsRugged">Whether heavy peaks were still turning up, so that many more must be unfound.</param>
internal sealed record FoundPeaks(Peak[] Peaks, int Starts, bool IsRugged)
{
    /// <summary>A peak with this share of Laplace's masses counts as alone.</summary>
    public const double LoneShare = 0.98;

    /// <summary>Whether any other peak may matter beside the heaviest.</summary>
    public bool HasRivals => Peaks is [var heaviest, var second, ..] && second.MayRival(heaviest);

    /// <summary>The heaviest peak's share of Laplace's masses.</summary>
    public double LeadingShare =>
        Math.Exp(Peaks[0].LogMass - LogWeights.LogSum([.. Peaks.Select(peak => peak.LogMass)]));
}

/// <summary>
/// Looks for a landscape's peaks by climbing from many starts. They are draws from the prior, until many peaks have
/// turned up. Then half are near the best so far, since on a rugged landscape the heaviest have small basins, and stand
/// among other heavy ones.
/// </summary>
internal sealed class PeakSearch(Landscape landscape, int threads, CancellationToken cancellation)
{
    private const int Round = 16;

    // Starts beyond these are for a small basin among a few large ones. Among many peaks they would only fill memory.
    private const int UsualStarts = 256;

    // It ends after so many rounds in a row that add less than this share to the mass found, and later by any starts
    // beyond the usual.
    private const int IdleRounds = 12;
    private const double IdleGain = 0.02;

    private const int ManyPeaks = 8;

    // A start near a peak is this far from it, as a share of the prior's s.d.
    private const double Hop = 0.8;

    // The share of climbs that find a peak once estimates the chance that the next is new (Good and Turing).
    private const double MostNewShare = 0.05;

    private readonly List<(Peak Peak, int Finds)> _found = [];

    /// <param name="mostStarts">It ends with the round that reaches this many.</param>
    /// <param name="isBrief">Whether it may end as soon as a whole round has reached one peak.</param>
    /// <param name="random">The source of the starts.</param>
    /// <exception cref="InferenceException">No start could be solved.</exception>
    public FoundPeaks Run(int mostStarts, bool isBrief, RandomSource random)
    {
        int starts = 0;
        double logMass = double.NegativeInfinity;
        int idle = 0;
        bool GoesOn()
        {
            int most = _found.Count < ManyPeaks ? mostStarts : Math.Min(mostStarts, UsualStarts);
            int patience = IdleRounds + (Math.Max(0, most - UsualStarts) / Round);
            bool isSettled = isBrief && _found.Count == 1;
            return starts < most && idle < patience && !isSettled;
        }

        for (; GoesOn(); starts += Round)
        {
            ClimbRound(starts, random);
            double before = logMass;
            logMass = LogWeights.LogSum([.. _found.Select(item => item.Peak.LogMass)]);
            idle = logMass - before < IdleGain ? idle + 1 : 0;
        }

        if (_found.Count == 0)
            throw new InferenceException("the solver failed at every start of the search for modes");
        Peak[] peaks = [.. _found.Select(item => item.Peak).OrderByDescending(peak => peak.LogMass)];
        int[] heavy = [.. _found.Where(item => item.Peak.MayRival(peaks[0])).Select(item => item.Finds)];
        return new FoundPeaks(peaks, starts, heavy.Count(finds => finds == 1) > MostNewShare * heavy.Sum());
    }

    private void ClimbRound(int first, RandomSource random)
    {
        var peaks = new Peak?[Round];
        PeakMixture? known =
            _found.Count >= ManyPeaks ? new PeakMixture(PeakMixture.Heavier(_found.Select(item => item.Peak))) : null;
        Workers.Run(
            Round,
            threads,
            i => peaks[i] = Climb.From(landscape, Start(first + i, known, random.Split(first + i)), cancellation),
            cancellation
        );
        foreach (Peak peak in peaks.OfType<Peak>())
            peak.Tally(_found);
    }

    private double[] Start(int number, PeakMixture? known, RandomSource random)
    {
        var normals = new double[landscape.Dimension];
        if (number == 0)
            return normals;
        random.FillNormal(normals);
        if (known is null || number % 2 == 0)
            return normals;
        Vectors.Scale(normals, Hop);
        Vectors.AddScaled(normals, 1, known.Choose(random.Uniform()).Top.Normals);
        return normals;
    }
}
