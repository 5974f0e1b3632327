using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>A local maximum of a landscape, with Laplace's Gaussian about it.</summary>
/// <param name="Top">The maximum.</param>
/// <param name="Curvature">JᵀJ there.</param>
/// <param name="Root">U, where UᵀU = JᵀJ + I.</param>
internal sealed record Peak(Draw Top, Matrix Curvature, Matrix Root)
{
    // Two climbs that end nearer than this, in s.d., have found one peak.
    private const double SameWithin = 1;

    // Laplace's masses can be several log units off.
    private const double LeastLogShare = -12;

    /// <summary>Laplace's estimate of the log of the evidence that lies under it. A widened copy keeps it.</summary>
    public double LogMass { get; } = Top.Height - Dense.LogDeterminant(Root);

    /// <summary>U·(z − top): standard normal under its Gaussian.</summary>
    public double[] Standardise(ReadOnlySpan<double> normals)
    {
        double[] offset = [.. normals];
        Vectors.AddScaled(offset, -1, Top.Normals);
        var standard = new double[offset.Length];
        Dense.Apply(Root, offset, standard);
        return standard;
    }

    /// <summary>The inverse of <see cref="Standardise"/>, in place.</summary>
    public double[] Place(double[] standard)
    {
        Dense.Solve(Root, standard);
        Vectors.AddScaled(standard, 1, Top.Normals);
        return standard;
    }

    /// <summary>Laplace's Gaussian.</summary>
    public Gaussian ToGaussian()
    {
        Matrix inverse = Matrix.Identity(Root.Rows);
        Dense.SolveTransposed(Root, inverse);
        return new Gaussian(Top.Normals, inverse);
    }

    /// <summary>Whether it is heavy enough to matter beside another.</summary>
    public bool MayRival(Peak heaviest) => LogMass - heaviest.LogMass > LeastLogShare;

    /// <summary>Counts it as one more find of a known peak, or adds it as a new one.</summary>
    public void Tally(List<(Peak Peak, int Finds)> known)
    {
        int index = known.FindIndex(other =>
            Vectors.SumOfSquares(Standardise(other.Peak.Top.Normals)) < SameWithin * SameWithin
        );
        if (index < 0)
            known.Add((this, 1));
        else
            known[index] = (known[index].Peak, known[index].Finds + 1);
    }

    /// <summary>U, where UᵀU = curvature + (1 + damping)·I; null if there is none.</summary>
    public static Matrix? RootOf(Matrix curvature, double damping)
    {
        Matrix root = curvature.Clone();
        root.AddToDiagonal(1 + damping);
        return Dense.TryCholesky(root) ? root : null;
    }

    /// <summary>The prior itself, as the one peak of a flat likelihood.</summary>
    public static Peak OfPrior(int dimension) =>
        new(
            new Draw(new double[dimension], default, new double[dimension]),
            new Matrix(dimension, dimension),
            Matrix.Identity(dimension)
        );
}
