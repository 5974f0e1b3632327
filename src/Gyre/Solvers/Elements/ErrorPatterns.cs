using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>A covariance of the transfer resistances' errors, as a few patterns and an independent rest.</summary>
/// <param name="Columns">One pattern a column, each with a standard normal amplitude.</param>
/// <param name="Rest">The variance that they leave to each transfer resistance.</param>
internal sealed record ErrorPatterns(Matrix Columns, double[] Rest)
{
    private const int PowerSteps = 2;

    public double Covariance(int pair, int other) =>
        Vectors.Dot(Columns[pair], Columns[other]) + (pair == other ? Rest[pair] : 0);

    /// <summary>The largest patterns of a covariance RᵀR, by subspace iteration. Each variance is kept whole.</summary>
    /// <param name="root">R, which has far fewer rows than columns.</param>
    /// <param name="count">How many patterns to keep.</param>
    /// <param name="shrinkage">The share of each pattern's variance that goes to the rest.</param>
    public static ErrorPatterns Of(Matrix root, int count, double shrinkage)
    {
        Matrix columns = root.Transposed();
        Matrix gram = root.Times(columns);
        Matrix span = new RandomSource(0).NormalMatrix(count, root.Rows);
        Matrix triangle = new(count, count);
        for (int step = 0; step < PowerSteps; step++)
        {
            // Twice, as the second pass mends the rounding of the first.
            span = span.Times(gram);
            for (int pass = 0; pass < 2; pass++)
            {
                Dense.TryRoot(span.Times(span.Transposed()), triangle);
                Dense.SolveTransposed(triangle, span);
            }
        }

        Matrix patterns = columns.Times(span.Transposed());
        var rest = new double[columns.Rows];
        for (int pair = 0; pair < rest.Length; pair++)
        {
            Vectors.Scale(patterns[pair], Math.Sqrt(1 - shrinkage));
            rest[pair] = Math.Max(0, Vectors.SumOfSquares(columns[pair]) - Vectors.SumOfSquares(patterns[pair]));
        }

        return new ErrorPatterns(patterns, rest);
    }
}
