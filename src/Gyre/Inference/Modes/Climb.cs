using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>Climbs a landscape to a peak, by Levenberg–Marquardt steps.</summary>
internal static class Climb
{
    private const int MostSteps = 300;

    // The log density that a full Gauss–Newton step may still promise at a peak.
    private const double GainLeft = 3e-3;
    private const double MostDamping = 1e12;

    /// <summary>The peak above a start; null if the start can't be solved.</summary>
    public static Peak? From(Landscape landscape, double[] normals, CancellationToken cancellation)
    {
        if (landscape.At(normals) is not { } start)
            return null;
        (Draw here, Matrix curvature) = (start.Draw, landscape.Curvature([start]));
        double damping = here.Fit.ChiSquare / landscape.ReadingCount;
        for (int steps = 0; steps < MostSteps && damping < MostDamping; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Step(here, curvature, damping) is not var (step, promise))
                return null;
            if (promise < GainLeft && damping < 1)
                break;
            Vectors.AddScaled(step, 1, here.Normals);
            Spot? next = landscape.At(step);
            double kept = next is null ? -1 : (next.Draw.Height - here.Height) / promise;
            damping = NextDamping(damping, kept);
            if (kept > 0)
                (here, curvature) = (next!.Draw, landscape.Curvature([next]));
        }

        return Peak.RootOf(curvature, damping: 0) is { } root ? new Peak(here, curvature, root) : null;
    }

    // By the share of its promise that the last step kept.
    private static double NextDamping(double damping, double kept) =>
        kept switch
        {
            > 0.9 => damping / 9,
            > 0.6 => damping / 3,
            > 0.25 => damping,
            _ => (3 * damping) + 0.3,
        };

    private static (double[] Step, double Promise)? Step(Draw here, Matrix curvature, double damping)
    {
        if (Peak.RootOf(curvature, damping) is not { } root)
            return null;
        double[] step = [.. here.Gradient];
        Vectors.AddScaled(step, -1, here.Normals);
        Dense.SolveTransposed(root, step);
        double slope = Vectors.SumOfSquares(step);
        Dense.Solve(root, step);
        return (step, 0.5 * (slope + (damping * Vectors.SumOfSquares(step))));
    }
}
