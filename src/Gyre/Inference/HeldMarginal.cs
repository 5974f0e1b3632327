using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>Holds coordinates as the Gaussian filter does, in a posterior that was found with them free.</summary>
internal static class HeldMarginal
{
    /// <summary>Gives the last coordinates their prior back. The others keep their posterior given those.</summary>
    public static Gaussian Restore(Gaussian posterior, Gaussian prior, int held)
    {
        int dimension = prior.Dimension;
        int free = dimension - held;
        Matrix root = LowerRootOf(posterior);
        Matrix heldRows = root.RowRange(free, held);

        // How every coordinate moves with each held one.
        Matrix regression = heldRows.Clone();
        Dense.SolveTransposed(Matrix.From(held, held, (i, j) => root[free + j, free + i]), regression);

        Matrix priorRoot = LowerRootOf(prior);
        Dense.Multiply(Matrix.From(held, held, (i, j) => priorRoot[free + i, free + j]), regression, heldRows);
        double[] mean = [.. posterior.Mean];
        double[] back = [.. prior.Mean[free..]];
        Vectors.AddScaled(back, -1, posterior.Mean[free..]);
        Dense.AddRows(regression, back, mean);
        return new Gaussian(mean, root);
    }

    private static Matrix LowerRootOf(Gaussian gaussian)
    {
        var root = new Matrix(gaussian.Dimension, gaussian.Dimension);
        return Dense.TryLowerRoot(gaussian.Covariance(), root)
            ? root
            : throw new InferenceException("the particles' covariance is not finite");
    }
}
