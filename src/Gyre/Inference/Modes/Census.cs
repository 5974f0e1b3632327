using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>A mode's share of the posterior, with the Gaussian about its peak and the misfit there.</summary>
internal sealed record WeighedPeak(double Weight, Gaussian Belief, double Misfit)
{
    public static WeighedPeak Of(Landscape landscape, Peak peak, double weight) =>
        new(weight, landscape.StatesOf(peak.ToGaussian()), Math.Sqrt(peak.Top.Fit.ChiSquare / landscape.ReadingCount));
}

/// <summary>A posterior's modes, the heaviest first, and the search that found them.</summary>
internal sealed record Census(WeighedPeak[] Modes, int Starts, bool IsRugged)
{
    private const int MostClimbs = 2000;

    // Each peak holds two matrices, so only so many are kept at once.
    private const int Batch = 64;

    // There each climb is long, and no number of them would list the modes.
    private const int MostRuggedClimbs = 48;

    /// <summary>Weighs each mode by the share of the draws that climb to its peak.</summary>
    public static Census Take(
        Landscape landscape,
        FoundPeaks found,
        Draw[] draws,
        int threads,
        CancellationToken cancellation
    )
    {
        if (!found.HasRivals)
            return new Census([WeighedPeak.Of(landscape, found.Peaks[0], 1)], found.Starts, found.IsRugged);

        int climbs = found.IsRugged ? Math.Min(MostRuggedClimbs, draws.Length / 8) : Math.Min(MostClimbs, draws.Length);
        List<(Peak Peak, int Finds)> tally = [];
        foreach (
            Draw[] batch in Enumerable.Range(0, climbs).Select(i => draws[(long)i * draws.Length / climbs]).Chunk(Batch)
        )
        {
            var reached = new Peak?[batch.Length];
            Workers.Run(
                batch.Length,
                threads,
                i => reached[i] = Climb.From(landscape, batch[i].Normals, cancellation),
                cancellation
            );
            foreach (Peak peak in reached.OfType<Peak>())
                peak.Tally(tally);
        }

        double total = tally.Sum(item => item.Finds);
        IEnumerable<WeighedPeak> modes = tally
            .OrderByDescending(item => item.Finds)
            .Select(item => WeighedPeak.Of(landscape, item.Peak, item.Finds / total));
        return new Census([.. modes], found.Starts, found.IsRugged);
    }
}
