using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>How well one state explains one frame.</summary>
/// <param name="LogLikelihood">The log density of the readings. NaN if the solver failed.</param>
/// <param name="ChiSquare">
/// The squared length of the residual, in units of the noise and the solver's error together.
/// </param>
internal readonly record struct Fit(double LogLikelihood, double ChiSquare)
{
    /// <summary>The fit of a state that could not be solved.</summary>
    public static Fit Failed => new(double.NaN, double.NaN);

    /// <summary>Whether the state could be solved.</summary>
    public bool IsValid => double.IsFinite(LogLikelihood);
}

/// <summary>
/// One frame's likelihood, which is all that a filter knows of the sensor. It is safe to call from several threads.
/// </summary>
internal interface ILikelihood
{
    /// <summary>The number of readings that count.</summary>
    int ReadingCount { get; }

    /// <summary>Writes the fit of each row of <paramref name="states"/>.</summary>
    void Evaluate(Matrix states, Span<Fit> fits);

    /// <summary>
    /// Writes the fit of one state with its derivatives, or returns false if the state can't be solved.
    /// </summary>
    bool TryLinearise(ReadOnlySpan<double> state, Linearisation result);
}

/// <summary>A likelihood whose solver can be checked against a better one at a state, and corrected there.</summary>
internal interface ICheckableLikelihood : ILikelihood
{
    bool IsCheckDue { get; }

    /// <summary>Whether it can wait no longer. Until then, a filter may leave it for a frame that suits it.</summary>
    bool IsCheckOverdue => IsCheckDue;

    /// <summary>If this frame had a check, the r.m.s. of the error found, in units of its modelled s.d.</summary>
    double? SolverErrorRatio { get; }

    /// <summary>Whether a state is too far from the last check for its correction to hold.</summary>
    bool HasOutrunCheck(ReadOnlySpan<double> state);

    void CheckAt(ReadOnlySpan<double> state);
}

/// <summary>
/// A likelihood near one state: log L(x + d) ≈ log L(x) + gradient·d − ½|J·d|². It is refilled in place.
/// </summary>
internal sealed class Linearisation(int dimension, bool isTransient = false)
{
    private Matrix _rows = Matrix.Transient(0, dimension);

    /// <summary>The fit at the state.</summary>
    public Fit Fit { get; set; }

    /// <summary>The gradient of the log-likelihood.</summary>
    public double[] Gradient { get; } = new double[dimension];

    /// <summary>J: the derivatives of the predicted readings in units of their s.d., one reading a row.</summary>
    public Matrix Jacobian { get; private set; }

    /// <summary>
    /// Gives <see cref="Jacobian"/> a number of rows, with undefined entries, and clears the gradient.
    /// </summary>
    public void Reset(int rows)
    {
        if (_rows.Rows < rows)
            _rows = isTransient ? Matrix.Transient(rows, dimension) : new Matrix(rows, dimension);
        Jacobian = _rows.RowRange(0, rows);
        Array.Clear(Gradient);
    }

    /// <summary>Adds Jᵀ·residual to the gradient, and returns whether it is finite.</summary>
    internal bool TrySumGradient(ReadOnlySpan<double> residual)
    {
        Dense.AddRows(Jacobian, residual, Gradient);
        return Vectors.AllFinite(Gradient);
    }
}
