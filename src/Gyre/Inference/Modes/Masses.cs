using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// The mass matrices of Hamiltonian moves: the mean Gauss–Newton precision at some walkers, so that a direction that is
/// stiff at any of them is stiff in it. A peak that is quite unlike the rest has its own.
/// </summary>
internal sealed class Masses
{
    private const int MostWalkers = 64;

    // With fewer, a walker's own place would shape its move, which would then not be reversible.
    private const int FewestWalkers = 16;

    // A peak has its own mass if that lengthens the steps by this logarithm, on average over the directions.
    private const double LeastLogGain = 0.25;

    private readonly Matrix[] _roots;
    private readonly bool[] _isOwn;

    public Masses(Landscape landscape, PeakMixture mixture, Walker[] walkers, double exponent)
    {
        Pooled = MeanAt(walkers);
        Matrix pooledRoot = RootOf(Pooled);
        _roots = [.. mixture.Peaks.Select(_ => pooledRoot)];
        _isOwn = new bool[_roots.Length];
        foreach (var group in walkers.GroupBy(walker => walker.NearestPeak))
        {
            if (group.Count() < FewestWalkers || group.Count() == walkers.Length)
                continue;
            Matrix root = RootOf(MeanAt([.. group]));
            if (Dense.LogDeterminant(pooledRoot) - Dense.LogDeterminant(root) > LeastLogGain * root.Rows)
                (_roots[group.Key], _isOwn[group.Key]) = (root, true);
        }

        Matrix MeanAt(Walker[] all)
        {
            int count = Math.Min(MostWalkers, all.Length);
            Walker[] some = [.. Enumerable.Range(0, count).Select(i => all[i * all.Length / count])];
            Matrix mass = landscape.Curvature([.. some.Select(walker => walker.Spot)]);
            double[] shares = [.. mixture.Peaks.Select((_, k) => some.Average(walker => walker.Shares[k]))];
            for (int i = 0; i < mass.Rows; i++)
            {
                Vectors.Scale(mass[i], exponent);
                foreach ((Peak peak, double share) in mixture.Peaks.Zip(shares))
                    Vectors.AddScaled(mass[i], (1 - exponent) * share, peak.Curvature[i]);
            }

            mass.AddToDiagonal(1);
            return mass;
        }
    }

    /// <summary>That of all the walkers together.</summary>
    public Matrix Pooled { get; }

    /// <summary>U, where UᵀU is the mass at a walker.</summary>
    public Matrix RootAt(Walker walker) => _roots[walker.NearestPeak];

    /// <summary>Whether two walkers have one mass. A path between any others could not be retraced.</summary>
    public bool AreAlike(Walker one, Walker other) =>
        one.NearestPeak == other.NearestPeak || !(_isOwn[one.NearestPeak] || _isOwn[other.NearestPeak]);

    /// <summary>The upper triangular root of a mass, or of any other matrix that is made from the draws' derivatives.</summary>
    public static Matrix RootOf(Matrix mass)
    {
        Matrix root = mass.Clone();
        return Dense.TryCholesky(root)
            ? root
            : throw new InferenceException("the particles' derivatives are not finite");
    }
}
