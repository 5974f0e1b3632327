using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>One thread's room for solving a batch of states, one to a column.</summary>
internal sealed class BatchWorkspace(IStateOnMesh own, int mostRows)
{
    public const int Columns = 16;

    public Matrix States { get; } = new(own.Dimension, Columns);

    public Matrix Coefficients { get; } = new(own.CoefficientCount, Columns);

    public Matrix Transfers { get; } = new(own.PairCount, Columns);

    public Matrix Ratios { get; } = new(own.PairCount, Columns);

    public Matrix Residuals { get; } = new(mostRows, Columns);
}

/// <summary>
/// One thread's room for solving one state with its derivatives. It remembers the last state that it solved and the
/// last that it differentiated, which a filter often asks for again.
/// </summary>
internal sealed class SingleWorkspace(IStateOnMesh own, ErrorModel error, int mostRows)
{
    private readonly IStateSolver _solver = own.CreateSolver();
    private readonly Solved _solved = new(own);
    private readonly Solved _differentiated = new(own);
    private readonly Matrix _derivatives = new(own.PairCount, own.Dimension);
    private readonly double[] _meanRatios = new double[own.PairCount];
    private readonly double[] _raw = new double[own.PairCount];

    /// <summary>Room for the transfer resistances in volts.</summary>
    public double[] Corrected { get; } = new double[own.PairCount];

    /// <summary>Room for their derivatives.</summary>
    public Matrix CorrectedDerivatives { get; } = new(own.PairCount, own.Dimension);

    public double[] Residual { get; } = new double[mostRows];

    /// <summary>
    /// The mesh's own transfer resistances plus their <see cref="ErrorModel.Floors"/>, times the part of the error's
    /// mean ratio that follows the state. Valid until the next call.
    /// </summary>
    public double[] Solve(ReadOnlySpan<double> state)
    {
        if (_differentiated.IsAt(state))
            return _differentiated.Transfers;
        SolveAfresh(state);
        return _solved.Transfers;
    }

    /// <summary>The derivatives of those: one transfer resistance a row. Valid until the next call.</summary>
    public Matrix Differentiate(ReadOnlySpan<double> state)
    {
        if (_differentiated.IsAt(state))
            return _derivatives;

        // d(t·ratio) = ratio·dt + t·ratio·slopes.
        SolveAfresh(state);
        _solver.Differentiate(_derivatives);
        for (int pair = 0; pair < _derivatives.Rows; pair++)
        {
            Vectors.Scale(_derivatives[pair], _meanRatios[pair]);
            Vectors.AddScaled(_derivatives[pair], _solved.Transfers[pair], error.Slopes[pair]);
        }

        _differentiated.Set(state, _solved.Transfers);
        return _derivatives;
    }

    private void SolveAfresh(ReadOnlySpan<double> state)
    {
        if (_solved.IsAt(state))
            return;
        _solver.Solve(state, _raw);
        Vectors.AddScaled(_raw, 1, error.Floors);
        Dense.Apply(error.Slopes, state, _meanRatios);
        Vectors.Exp(_meanRatios);
        Vectors.MultiplyEach(_raw, _meanRatios, _raw);
        _solved.Set(state, _raw);
    }
}

/// <summary>A state, with what <see cref="SingleWorkspace.Solve"/> gave for it.</summary>
internal sealed class Solved(IStateOnMesh own)
{
    private readonly double[] _state = Vectors.Filled(own.Dimension, double.NaN);

    public double[] Transfers { get; } = new double[own.PairCount];

    public bool IsAt(ReadOnlySpan<double> state) => state.SequenceEqual(_state) && Vectors.AllFinite(state);

    public void Set(ReadOnlySpan<double> state, ReadOnlySpan<double> transfers)
    {
        state.CopyTo(_state);
        transfers.CopyTo(Transfers);
    }
}
