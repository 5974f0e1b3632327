using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>Schmidt's filter, for a posterior that was found without it.</summary>
internal static class HeldMarginal
{
    /// <summary>
    /// Gives the last coordinates their prior's mean and covariance back. The others keep their posterior, and their
    /// covariance with those.
    /// </summary>
    public static Gaussian Restore(Gaussian posterior, Gaussian prior, int held)
    {
        int dimension = prior.Dimension;
        int free = dimension - held;
        Matrix HeldColumns(Matrix root) => Matrix.From(dimension, held, (i, j) => root[i, free + j]);
        Matrix priorRoot = new(held, held);
        if (!Dense.TryRoot(HeldColumns(prior.Root).TransposedTimes(HeldColumns(prior.Root)), priorRoot))
            throw new InferenceException("the particles' covariance is not finite");

        // In units of the prior, a variance under 1 is made up with noise. One over 1 is sampling error, and is scaled.
        Matrix whitened = HeldColumns(posterior.Root).Transposed();
        Dense.SolveTransposed(priorRoot, whitened);
        (double[] variances, Matrix axes) = Dense.Eigen(whitened.Times(whitened.Transposed()));
        Matrix along = axes.Times(whitened);
        Matrix noise = axes.Times(priorRoot);
        for (int k = 0; k < held; k++)
            Vectors.Scale(along[k], 1 / Math.Sqrt(Math.Max(1, variances[k])));
        Matrix columns = along.TransposedTimes(noise);

        Matrix rows = Matrix.From(dimension + held, dimension, (i, j) => j < free
                ? (i < dimension ? posterior.Root[i, j] : 0)
            : i < dimension ? columns[i, j - free]
            : Math.Sqrt(Math.Max(0, 1 - variances[i - dimension])) * noise[i - dimension, j - free]);
        Matrix root = new(dimension, dimension);
        return Dense.TryRoot(rows.TransposedTimes(rows), root)
            ? new Gaussian([.. posterior.Mean[..free], .. prior.Mean[free..]], root)
            : throw new InferenceException("the particles' covariance is not finite");
    }
}
