using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>
/// What a state vector means: the level, then the terms of the expansion. Every coordinate is standard normal under the prior,
/// and the log-conductivity is log median + level_sd·x₀ + log_sd·Σ xᵢφᵢ.
/// </summary>
internal sealed class StateSpace(Expansion expansion, int terms, double logMedian, double levelSd, double logSd)
{
    public int Terms => terms;

    public int Dimension => 1 + terms;

    public double LogMedian => logMedian;

    public double LogSd => logSd;

    /// <summary>The change in log-conductivity at each point for a unit of each coordinate: one coordinate a row.</summary>
    public Matrix Basis(ReadOnlySpan<Point> points) => Lift(expansion.Values(points, terms), levelSd);

    /// <summary>The same for the log-conductivity's slope, per metre, along a direction.</summary>
    public Matrix SlopeBasis(Point[] points, Point direction) => Lift(expansion.Slopes(points, _ => direction, terms), 0);

    /// <summary>The prior variance, at each point of a <see cref="Basis"/>, of the terms that the state leaves out.</summary>
    public double[] OmittedVariances(Matrix basis)
    {
        double[] omitted = Vectors.Filled(basis.Columns, logSd * logSd);
        for (int term = 1; term <= terms; term++)
        {
            ReadOnlySpan<double> row = basis[term];
            for (int i = 0; i < omitted.Length; i++)
                omitted[i] = Math.Max(0, omitted[i] - (row[i] * row[i]));
        }
        return omitted;
    }

    private Matrix Lift(Matrix termRows, double levelEntry)
    {
        var basis = new Matrix(Dimension, termRows.Columns);
        basis[0].Fill(levelEntry);
        for (int term = 0; term < terms; term++)
            Vectors.AddScaled(basis[1 + term], logSd, termRows[term]);
        return basis;
    }
}
