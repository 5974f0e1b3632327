namespace Gyre.Numerics;

/// <summary>A distribution over state vectors. It never changes once made.</summary>
public abstract class Belief
{
    private protected Belief(double[] mean) => MeanArray = mean;

    /// <summary>The length of a state.</summary>
    public int Dimension => MeanArray.Length;

    /// <summary>The mean state.</summary>
    public ReadOnlySpan<double> Mean => MeanArray;

    private protected double[] MeanArray { get; }

    /// <summary>Computes the covariance of the state.</summary>
    public abstract Matrix Covariance();

    /// <summary>Computes the variance of one coordinate.</summary>
    public abstract double Variance(int coordinate);

    /// <summary>Computes the variance of every coordinate.</summary>
    internal abstract double[] Variances();

    /// <summary>The Gaussian with the same mean and covariance.</summary>
    internal Gaussian ToGaussian()
    {
        var root = new Matrix(Dimension, Dimension);
        return Dense.TryRoot(Covariance(), root)
            ? new Gaussian(MeanArray, root)
            : throw new ArithmeticException("The covariance is not finite.");
    }
}

/// <summary>A Gaussian in square-root form.</summary>
public sealed class Gaussian : Belief
{
    internal Gaussian(double[] mean, Matrix root)
        : base(mean) => Root = root;

    /// <summary>R, where the covariance is RᵀR.</summary>
    public Matrix Root { get; }

    /// <summary>Null unless later frames may have the same root.</summary>
    internal RootMemo? Memo { get; private init; }

    /// <summary>Independent coordinates with mean zero.</summary>
    internal static Gaussian FromVariances(IReadOnlyList<double> variances) =>
        new(new double[variances.Count], Matrix.Diagonal([.. variances.Select(Math.Sqrt)]));

    /// <inheritdoc/>
    public override Matrix Covariance() => Root.TransposedTimes(Root);

    /// <inheritdoc/>
    public override double Variance(int coordinate) =>
        Enumerable.Range(0, Dimension).Sum(i => Root[i, coordinate] * Root[i, coordinate]);

    /// <summary>The caller must not change them.</summary>
    internal override double[] Variances() => OfRoot(nameof(Variances), SumSquares);

    /// <summary>Something that depends on the root and a key alone. It is made once for frames that share the root.</summary>
    internal T OfRoot<T>(object key, Func<T> make)
        where T : class => Memo is null ? make() : Memo.Get(key, make);

    internal Gaussian WithMemo() => new(MeanArray, Root) { Memo = new RootMemo() };

    /// <summary>A Gaussian about zero whose root follows from this one's, and lasts as long.</summary>
    internal Gaussian Derived(Matrix root) => new(new double[root.Columns], root) { Memo = Memo?.Branch() };

    internal Gaussian MovedTo(double[] mean) => new(mean, Root) { Memo = Memo };

    internal Gaussian With(Matrix root) => new(MeanArray, root);

    internal bool SharesRootWith(Gaussian other) => Memo == other.Memo;

    /// <summary>Makes draws, one a row.</summary>
    public Matrix Draw(int count, RandomSource random)
    {
        Matrix draws = random.NormalMatrix(count, Dimension).Times(Root);
        for (int i = 0; i < count; i++)
            Vectors.AddScaled(draws[i], 1, Mean);
        return draws;
    }

    private double[] SumSquares()
    {
        var variances = new double[Dimension];
        for (int i = 0; i < Dimension; i++)
            Vectors.AddSquares(variances, 1, Root[i]);
        return variances;
    }
}

/// <summary>Draws of equal weight.</summary>
public sealed class Sample : Belief
{
    internal Sample(Matrix states)
        : base(MeanOf(states)) => States = states;

    /// <summary>One state a row.</summary>
    public Matrix States { get; }

    /// <inheritdoc/>
    public override Matrix Covariance()
    {
        double scale = 1 / Math.Sqrt(States.Rows);
        Matrix deviations = Matrix.From(States.Rows, Dimension, (i, j) => scale * (States[i, j] - MeanArray[j]));
        return deviations.TransposedTimes(deviations);
    }

    /// <inheritdoc/>
    public override double Variance(int coordinate) =>
        Enumerable.Range(0, States.Rows).Average(i => Math.Pow(States[i, coordinate] - MeanArray[coordinate], 2));

    internal override double[] Variances()
    {
        var variances = new double[Dimension];
        for (int i = 0; i < States.Rows; i++)
            Vectors.AddSquares(variances, 1.0 / States.Rows, States[i]);
        Vectors.AddSquares(variances, -1, Mean);
        return variances;
    }

    private static double[] MeanOf(Matrix states)
    {
        var mean = new double[states.Columns];
        Dense.AddRows(states, Vectors.Filled(states.Rows, 1.0 / states.Rows), mean);
        return mean;
    }
}
