using System.Runtime.CompilerServices;
using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>One frame's readings against the mesh's corrected transfer resistances.</summary>
/// <param name="solver">The mesh and its error model.</param>
/// <param name="logOffsets">The log of the factor on each transfer resistance at state zero.</param>
/// <param name="frame">The readings.</param>
/// <param name="last">The run's own memory of its last solve, as runs that share a solver take turns with its room.</param>
internal sealed class ElementLikelihood(ElementSolver solver, double[] logOffsets, WhitenedFrame frame, Solved last)
    : IHoldableLikelihood
{
    private readonly double[] _factors = Exponentials(logOffsets);

    public int ReadingCount => frame.ReadingCount;

    public Weighting Weighting => frame.Whitening.Weighting;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Matrix states, Span<Fit> fits)
    {
        if (states.Rows == 1)
        {
            using var single = solver.Singles.Rent();
            fits[0] = Solve(states[0], single.Item);
            return;
        }

        using var lease = solver.Batches.Rent();
        for (int first = 0; first < states.Rows; first += BatchWorkspace.Columns)
        {
            int count = Math.Min(BatchWorkspace.Columns, states.Rows - first);
            EvaluateBatch(states.RowRange(first, count), fits[first..], lease.Item);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result)
    {
        using var lease = solver.Singles.Rent();
        SingleWorkspace work = lease.Item;
        result.Fit = Solve(state, work);
        if (!result.Fit.IsValid)
            return false;

        Matrix derivatives = work.Differentiate(state);
        for (int pair = 0; pair < _factors.Length; pair++)
            Vectors.Scale(derivatives[pair], _factors[pair], work.CorrectedDerivatives[pair]);
        result.Reset(frame.Target.Length);
        frame.Whitening.Apply(work.CorrectedDerivatives, result.Jacobian);
        return result.TrySumGradient(work.Residual);
    }

    public Fit WriteResidual(ReadOnlySpan<double> state, Span<double> residual) =>
        frame.FitOf(TransfersAt(state), residual);

    /// <summary>The corrected transfer resistances of a state, in volts. It is for one thread.</summary>
    public double[] TransfersAt(ReadOnlySpan<double> state)
    {
        if (!last.IsAt(state))
        {
            using var lease = solver.Singles.Rent();
            last.Set(state, lease.Item.Solve(state));
        }

        var corrected = new double[_factors.Length];
        Vectors.MultiplyEach(last.Transfers, _factors, corrected);
        return corrected;
    }

    private static double[] Exponentials(double[] logs)
    {
        double[] values = [.. logs];
        Vectors.Exp(values);
        return values;
    }

    private Fit Solve(ReadOnlySpan<double> state, SingleWorkspace work)
    {
        Vectors.MultiplyEach(work.Solve(state), _factors, work.Corrected);
        return frame.FitOf(work.Corrected, work.Residual);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EvaluateBatch(Matrix states, Span<Fit> fits, BatchWorkspace work)
    {
        int count = states.Rows;
        Matrix columns = work.States.LeftColumns(count);
        Matrix transfers = work.Transfers.LeftColumns(count);
        Matrix ratios = work.Ratios.LeftColumns(count);
        states.TransposeTo(columns);
        solver.Own.Solve(columns, work.Coefficients.LeftColumns(count), transfers);
        Dense.Multiply(solver.Error.Slopes, columns, ratios);
        ratios.ExpRows(logOffsets);
        for (int pair = 0; pair < transfers.Rows; pair++)
        {
            Vectors.MultiplyEach(transfers[pair], ratios[pair], transfers[pair]);
            Vectors.AddScaled(transfers[pair], solver.Error.Floors[pair], ratios[pair]);
        }

        Matrix residuals = work.Residuals.RowRange(0, frame.Target.Length).LeftColumns(count);
        frame.Whitening.Apply(transfers, residuals);
        Span<double> sums = stackalloc double[count];
        for (int i = 0; i < residuals.Rows; i++)
        {
            Vectors.Shift(residuals[i], -frame.Target[i]);
            Vectors.AddSquares(sums, 1, residuals[i]);
        }

        for (int i = 0; i < count; i++)
            fits[i] = frame.FitOf(sums[i]);
    }
}
