using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>A point of a <see cref="Landscape"/>.</summary>
/// <param name="Normals">Where it is.</param>
/// <param name="Fit">How well it explains the readings.</param>
/// <param name="Gradient">That of the log-likelihood.</param>
internal sealed record Draw(double[] Normals, Fit Fit, double[] Gradient)
{
    /// <summary>The log of prior × likelihood, less the prior's constant.</summary>
    public double Height { get; } = Fit.LogLikelihood - (0.5 * Vectors.SumOfSquares(Normals));
}

/// <summary>A point with its readings' derivatives by the state, in units of their s.d.</summary>
internal sealed record Spot(Draw Draw, Matrix Jacobian);

/// <summary>
/// A Gaussian prior times a likelihood, over the prior's own standard normals z: the state is mean + z·root. It is safe
/// to call from several threads.
/// </summary>
internal sealed class Landscape(Gaussian prior, ILikelihood likelihood)
{
    private readonly Matrix _rootColumns = prior.Root.Transposed();
    private readonly Pool<Linearisation> _linearisations = new(() => new Linearisation(prior.Dimension));
    private long _solves;
    private long _failedSolves;

    public int Dimension => prior.Dimension;

    public int ReadingCount => likelihood.ReadingCount;

    public long Solves => Interlocked.Read(ref _solves);

    public long FailedSolves => Interlocked.Read(ref _failedSolves);

    public double[] StateAt(ReadOnlySpan<double> normals)
    {
        double[] state = [.. prior.Mean];
        Dense.AddRows(prior.Root, normals, state);
        return state;
    }

    /// <summary>A Gaussian over the normals, as one over the state.</summary>
    public Gaussian StatesOf(Gaussian normals) => new(StateAt(normals.Mean), normals.Root.Times(prior.Root));

    /// <summary>The upper triangle of the mean of JᵀJ over some spots, by the normals.</summary>
    public Matrix Curvature(IReadOnlyList<Spot> spots)
    {
        Matrix sum = Matrix.Transient(Dimension, Dimension);
        Matrix half = Matrix.Transient(Dimension, Dimension);
        foreach (Spot spot in spots)
            Dense.Gram(spot.Jacobian, sum, Product.Accumulate);
        sum.MirrorUpper();
        Dense.Multiply(sum, _rootColumns, half);
        Dense.Multiply(prior.Root, half, sum);
        for (int i = 0; i < Dimension; i++)
            Vectors.Scale(sum[i], 1.0 / spots.Count);
        return sum;
    }

    /// <summary>Null if the state can't be solved.</summary>
    /// <param name="normals">Where to solve.</param>
    /// <param name="withJacobian">False leaves it empty, which saves its copy.</param>
    public Spot? At(double[] normals, bool withJacobian = true)
    {
        using var lease = _linearisations.Rent();
        Linearisation linear = lease.Item;
        Interlocked.Increment(ref _solves);
        if (!likelihood.TryLinearise(StateAt(normals), linear))
        {
            Interlocked.Increment(ref _failedSolves);
            return null;
        }

        var gradient = new double[Dimension];
        Dense.Apply(prior.Root, linear.Gradient, gradient);
        return new Spot(new Draw(normals, linear.Fit, gradient), withJacobian ? linear.Jacobian.Clone() : default);
    }
}
