using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// A posterior's mean and covariance, as a Gaussian bulk plus the draws' departures from it. With M the mean
/// Gauss–Newton precision, one Newton step takes a draw z to r = z + M⁻¹·∇log p(z). By Stein's identity, the mean is
/// that of r, and the covariance is M⁻¹ + Cov(r, z). Where the posterior is Gaussian, every step ends at one point, so
/// no sampling noise is handed on from frame to frame.
/// </summary>
internal static class Departures
{
    // Noise may not take a variance below this share of the bulk's.
    private const double LeastShare = 0.1;

    /// <summary>The Gaussian with the posterior's moments, over the prior's normals.</summary>
    /// <param name="draws">Draws from the posterior.</param>
    /// <param name="precision">M, of which the upper triangle is read.</param>
    public static Gaussian Moments(Draw[] draws, Matrix precision)
    {
        int dimension = precision.Rows;
        Matrix root = precision.Clone();
        if (!Dense.TryCholesky(root))
            throw new InferenceException("the particles' derivatives are not finite");

        // In units of the bulk, where M is the identity.
        var places = new Matrix(draws.Length, dimension);
        var ends = new Matrix(draws.Length, dimension);
        foreach ((int i, Draw draw) in draws.Index())
        {
            for (int k = 0; k < dimension; k++)
                places[i, k] = Vectors.Dot(root[k][k..], draw.Normals.AsSpan(k));
            draw.Gradient.CopyTo(ends[i]);
            Vectors.AddScaled(ends[i], -1, draw.Normals);
            Dense.SolveTransposed(root, ends[i]);
            Vectors.AddScaled(ends[i], 1, places[i]);
        }

        double[] mean = Centre(ends);
        Centre(places);
        Matrix cross = ends.TransposedTimes(places);
        (double[] excess, Matrix axes) = Dense.Eigen(
            Matrix.From(dimension, dimension, (i, j) => (cross[i, j] + cross[j, i]) / (2 * draws.Length))
        );
        for (int k = 0; k < dimension; k++)
        {
            Vectors.Scale(axes[k], Math.Sqrt(Math.Max(LeastShare, 1 + excess[k])));
            Dense.Solve(root, axes[k]);
        }

        Dense.Solve(root, mean);
        return new Gaussian(mean, axes);
    }

    private static double[] Centre(Matrix rows)
    {
        double[] mean = [.. new Sample(rows).Mean];
        for (int i = 0; i < rows.Rows; i++)
            Vectors.AddScaled(rows[i], -1, mean);
        return mean;
    }
}
