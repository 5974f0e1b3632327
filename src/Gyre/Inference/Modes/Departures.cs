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
    // Noise may not take a variance below this share of what the steps alone give.
    private const double LeastShare = 0.1;

    /// <summary>The Gaussian with the posterior's moments, over the prior's normals.</summary>
    /// <param name="draws">Draws from the posterior.</param>
    /// <param name="precision">M, of which the upper triangle is read.</param>
    public static Gaussian Moments(Draw[] draws, Matrix precision)
    {
        int dimension = precision.Rows;
        Matrix root = Masses.RootOf(precision);

        // In units of the bulk, where M is the identity.
        var places = new Matrix(draws.Length, dimension);
        var ends = new Matrix(draws.Length, dimension);
        foreach ((int i, Draw draw) in draws.Index())
        {
            Dense.Apply(root, draw.Normals, places[i]);
            draw.Gradient.CopyTo(ends[i]);
            Vectors.AddScaled(ends[i], -1, draw.Normals);
            Dense.SolveTransposed(root, ends[i]);
            Vectors.AddScaled(ends[i], 1, places[i]);
        }

        double[] mean = Centre(ends);
        Centre(places);
        Matrix spread = RootOfCovariance(places, ends);
        for (int k = 0; k < dimension; k++)
            Dense.Solve(root, spread[k]);
        Dense.Solve(root, mean);
        return new Gaussian(mean, spread);
    }

    // I + Cov(r, z) = I + Cov(r, r) + Cov(r, z − r). The last term is nothing if M is the true mean curvature, and its
    // noise would add up over the frames. So each half of the draws measures it only along the axes that the other finds.
    private static Matrix RootOfCovariance(Matrix places, Matrix ends)
    {
        (int count, int dimension) = (ends.Rows, ends.Columns);
        Matrix ofSteps = Symmetric(ends, ends);
        ofSteps.AddToDiagonal(1);
        Matrix root = Masses.RootOf(ofSteps);
        for (int i = 0; i < count; i++)
        {
            Vectors.AddScaled(places[i], -1, ends[i]);
            Dense.SolveTransposed(root, places[i]);
            Dense.SolveTransposed(root, ends[i]);
        }

        Matrix Half(int first) => Symmetric(ends.RowRange(first, count / 2), places.RowRange(first, count / 2));
        Matrix[] halves = [Half(0), Half(count / 2)];
        Matrix covariance = new(dimension, dimension);
        for (int half = 0; half < 2; half++)
        {
            Matrix axes = Dense.Eigen(halves[half]).Vectors;
            Matrix along = axes.Times(halves[1 - half]);
            for (int k = 0; k < dimension; k++)
                Vectors.Scale(axes[k], Math.Sqrt(Math.Max(LeastShare, 1 + Vectors.Dot(along[k], axes[k])) / 2));
            Dense.Gram(axes, covariance, Product.Accumulate);
        }

        Matrix correction = new(dimension, dimension);
        return Dense.TryRoot(covariance, correction)
            ? correction.Times(root)
            : throw new InferenceException("the particles' covariance is not finite");
    }

    private static Matrix Symmetric(Matrix left, Matrix right)
    {
        Matrix cross = left.TransposedTimes(right);
        return Matrix.From(cross.Rows, cross.Columns, (i, j) => (cross[i, j] + cross[j, i]) / (2 * left.Rows));
    }

    private static double[] Centre(Matrix rows)
    {
        double[] mean = [.. new Sample(rows).Mean];
        for (int i = 0; i < rows.Rows; i++)
            Vectors.AddScaled(rows[i], -1, mean);
        return mean;
    }
}
