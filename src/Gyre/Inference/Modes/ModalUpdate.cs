using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>
/// One frame's posterior, which may have several modes. It finds the peaks, and tempers from their mixture, so that no
/// mode's weight rests on the luck of meeting it. On a rugged landscape most of the mass lies under peaks that no search
/// finds, so it tempers from the prior too, and pools the two runs by their evidence.
/// </summary>
internal sealed class ModalUpdate(Filter settings, Landscape landscape, int threads, CancellationToken cancellation)
{
    private const int FewestWalkers = 10;
    private const int MostWalkers = 2000;
    private const int FewestStarts = 32;

    // The draws that a walker gives: in a recording, and for a frame alone, where the modes' weights are the point.
    private const int DrawsInRecording = 16;
    private const int DrawsAlone = 4;

    // On a rugged landscape, the run from the peaks has one walker for so many of the other's.
    private const int RuggedShare = 4;

    /// <summary>Whether the result is never renewed, so that it is worth as many walkers as a frame alone.</summary>
    public bool IsLasting { get; init; }

    private int DrawsEach => settings.IsForOneFrame || IsLasting ? DrawsAlone : DrawsInRecording;

    private int Walkers => Math.Clamp((settings.Particles + DrawsEach - 1) / DrawsEach, FewestWalkers, MostWalkers);

    /// <summary>Looks for the peaks, with the more starts the more particles there are.</summary>
    public FoundPeaks Search(RandomSource random) =>
        new PeakSearch(landscape, threads, cancellation).Run(
            Math.Max(Walkers, FewestStarts),
            isBrief: !settings.IsForOneFrame,
            random.Split(0)
        );

    /// <summary>Draws the particles, and gives their moments for the next frame. The step's cost is that of everything done on the landscape.</summary>
    public (Sample Particles, Gaussian Moments, FilterStep Step) Run(RandomSource random) =>
        Run(Search(random), random);

    /// <summary>The same, after the search.</summary>
    public (Sample Particles, Gaussian Moments, FilterStep Step) Run(FoundPeaks found, RandomSource random)
    {
        Crossing fromPeaks = Cross(Widened(found, random.Split(1)), PlanFromPeaks(found), random.Split(2));
        Crossing[] runs = found.IsRugged
            ? [Cross([Peak.OfPrior(landscape.Dimension)], PlanFor(Walkers), random.Split(4)), fromPeaks]
            : [fromPeaks];
        (Draw[] draws, Matrix precision, double logEvidence) = Pool(runs, random.Split(3).Uniform());

        double misfit = Math.Sqrt(draws.Average(draw => draw.Fit.ChiSquare) / landscape.ReadingCount);
        var step = new FilterStep(
            logEvidence,
            misfit,
            landscape.Solves,
            runs.Sum(run => run.Stages),
            landscape.FailedSolves
        )
        {
            EffectiveSize = runs[0].LeastSize,
            Acceptance = runs[0].Moves.Acceptance,
            TakeCensus = stop => Census.Take(landscape, found, draws, threads, stop),
        };

        var states = new Matrix(draws.Length, landscape.Dimension);
        foreach ((int i, Draw draw) in draws.Index())
            landscape.StateAt(draw.Normals).CopyTo(states[i]);
        return (new Sample(states), landscape.StatesOf(Departures.Moments(draws, precision)), step);
    }

    private Peak[] Widened(FoundPeaks found, RandomSource random)
    {
        Peak[] peaks = PeakMixture.Heavier(found.Peaks);
        Workers.Run(
            peaks.Length,
            threads,
            k => peaks[k] = Bending.Widen(peaks[k], landscape, random.Split(k)),
            cancellation
        );
        return peaks;
    }

    private CrossingPlan PlanFromPeaks(FoundPeaks found)
    {
        if (found.IsRugged)
            return PlanFor(Walkers).AmongPeaks() with { Walkers = Math.Max(FewestWalkers, Walkers / RuggedShare) };
        if (settings.IsForOneFrame && found.LeadingShare < FoundPeaks.LoneShare)
            return PlanFor(Math.Min(MostWalkers, settings.Particles)).ToWeighPeaks();
        return found.HasRivals ? PlanFor(Walkers).AmongPeaks() : PlanFor(Walkers);
    }

    private CrossingPlan PlanFor(int walkers) =>
        new(walkers, (settings.Particles + walkers - 1) / walkers, settings.Stages);

    private Crossing Cross(Peak[] peaks, CrossingPlan plan, RandomSource random) =>
        new BridgeRun(landscape, new PeakMixture(peaks), plan, threads, cancellation).Run(random);

    // Each draw weighs as its run's evidence, so a run that missed most of the mass gives few of the particles.
    private (Draw[] Draws, Matrix Precision, double LogEvidence) Pool(Crossing[] runs, double uniform)
    {
        Crossing[] sources = [.. runs.SelectMany(run => run.Draws.Select(_ => run))];
        Draw[] draws = [.. runs.SelectMany(run => run.Draws)];
        LogWeights weights = LogWeights.Equal(draws.Length);
        double logEvidence = weights.Reweight([.. sources.Select(run => new Fit(run.LogEvidence, 0))], 1);
        int[] chosen = weights.Choose(settings.Particles, uniform);

        var precision = new Matrix(landscape.Dimension, landscape.Dimension);
        foreach (Crossing run in runs)
        {
            double share = chosen.Average(i => ReferenceEquals(sources[i], run) ? 1.0 : 0);
            for (int i = 0; i < precision.Rows; i++)
                Vectors.AddScaled(precision[i], share, run.Precision[i]);
        }

        return ([.. chosen.Select(i => draws[i])], precision, logEvidence);
    }
}
