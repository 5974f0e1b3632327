using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Holds coordinates as the Gaussian filter does, in a posterior that was found with them free: the last ones get their
/// prior back, and the others keep their posterior given those.
/// </summary>
internal sealed class HeldMarginal
{
    private readonly int _free;
    private readonly Gaussian _posterior;

    // A deviation of the held coordinates, times this, is what restoring adds to the whole state's.
    private readonly Matrix _change;

    public HeldMarginal(Gaussian posterior, Gaussian prior, int held)
    {
        _free = prior.Dimension - held;
        _posterior = posterior;
        Matrix root = LowerRootOf(posterior);
        Matrix heldRows = root.RowRange(_free, held);
        Matrix cornerColumns = Matrix.From(held, held, (i, j) => root[_free + j, _free + i]);

        // How every coordinate moves with each held one.
        Matrix regression = heldRows.Clone();
        Dense.SolveTransposed(cornerColumns, regression);

        Matrix priorRoot = LowerRootOf(prior);
        Dense.Multiply(Matrix.From(held, held, (i, j) => priorRoot[_free + i, _free + j]), regression, heldRows);
        _change = heldRows.Clone();
        Dense.SolveTransposed(cornerColumns, _change);
        for (int i = 0; i < held; i++)
            Vectors.AddScaled(_change[i], -1, regression[i]);

        double[] mean = [.. posterior.Mean];
        double[] back = [.. prior.Mean[_free..]];
        Vectors.AddScaled(back, -1, posterior.Mean[_free..]);
        Dense.AddRows(regression, back, mean);
        Restored = new Gaussian(mean, root);
    }

    public Gaussian Restored { get; }

    /// <summary>Moves draws of the posterior by the linear map that takes it to <see cref="Restored"/>.</summary>
    public Sample Restore(Sample particles)
    {
        Matrix states = particles.States.Clone();
        for (int i = 0; i < states.Rows; i++)
        {
            Vectors.AddScaled(states[i], -1, _posterior.Mean);
            Dense.AddRows(_change, states[i][_free..].ToArray(), states[i]);
            Vectors.AddScaled(states[i], 1, Restored.Mean);
        }

        return new Sample(states);
    }

    private static Matrix LowerRootOf(Gaussian gaussian)
    {
        var root = new Matrix(gaussian.Dimension, gaussian.Dimension);
        return Dense.TryLowerRoot(gaussian.Covariance(), root)
            ? root
            : throw new InferenceException("the particles' covariance is not finite");
    }
}
