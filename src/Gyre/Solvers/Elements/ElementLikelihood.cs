using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>One frame's readings against the mesh's corrected transfer resistances.</summary>
/// <param name="solver">The mesh and its error model.</param>
/// <param name="logOffsets">The log of the factor on each transfer resistance at state zero.</param>
/// <param name="whitening">The noise and the solver's error.</param>
/// <param name="statistics">The frame's sufficient statistics.</param>
/// <param name="scatter">The chi-square between its redundant readings.</param>
internal sealed class ElementLikelihood(ElementSolver solver, double[] logOffsets, Whitening whitening, double[] statistics, double scatter) : ILikelihood
{
    private readonly double[] _target = whitening.Whiten(statistics);

    public int ReadingCount => whitening.Reduction.ReadingCount;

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
            EvaluateBatch(states.RowRange(first, Math.Min(BatchWorkspace.Columns, states.Rows - first)), fits[first..], lease.Item);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result)
    {
        using var lease = solver.Singles.Rent();
        SingleWorkspace work = lease.Item;
        result.Fit = Solve(state, work);
        if (!result.Fit.IsValid)
            return false;

        // d(t·ratio) = ratio·dt + t·ratio·slopes.
        Matrix derivatives = work.CorrectedDerivatives;
        work.Differentiate().CopyTo(derivatives);
        for (int pair = 0; pair < derivatives.Rows; pair++)
        {
            Vectors.Scale(derivatives[pair], work.Ratios[pair]);
            Vectors.AddScaled(derivatives[pair], work.Corrected[pair], solver.Error.Slopes[pair]);
        }
        result.Reset(_target.Length);
        Dense.Multiply(whitening.Operator, derivatives, result.Jacobian);
        Dense.AddRows(result.Jacobian, work.Residual, result.Gradient);
        return Vectors.AllFinite(result.Gradient);
    }

    /// <summary>The fit of corrected transfer resistances, in volts. Leaves the whitened residual in <paramref name="room"/>.</summary>
    public Fit FitOf(double[] transfers, double[] room)
    {
        Span<double> residual = room.AsSpan(0, _target.Length);
        Dense.Apply(whitening.Operator, transfers, residual);
        Vectors.Scale(residual, -1);
        Vectors.AddScaled(residual, 1, _target);
        return FitOf(Vectors.SumOfSquares(residual));
    }

    private Fit FitOf(double sumOfSquares)
    {
        double chiSquare = sumOfSquares + (scatter / (whitening.NoiseScale * whitening.NoiseScale));
        return whitening.IsValid ? new Fit(whitening.LogNormaliser - (0.5 * chiSquare), chiSquare) : Fit.Failed;
    }

    private Fit Solve(ReadOnlySpan<double> state, SingleWorkspace work)
    {
        work.Solve(state);
        Dense.Apply(solver.Error.Slopes, state, work.Ratios);
        Vectors.AddScaled(work.Ratios, 1, logOffsets);
        Vectors.Exp(work.Ratios);
        Vectors.MultiplyEach(work.Transfers, work.Ratios, work.Corrected);
        return FitOf(work.Corrected, work.Residual);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EvaluateBatch(Matrix states, Span<Fit> fits, BatchWorkspace work)
    {
        int count = states.Rows;
        Matrix columns = work.States.LeftColumns(count), transfers = work.Transfers.LeftColumns(count), ratios = work.Ratios.LeftColumns(count);
        states.TransposeTo(columns);
        solver.Own.Solve(columns, work.Coefficients.LeftColumns(count), transfers);
        Dense.Multiply(solver.Error.Slopes, columns, ratios);
        ratios.ExpRows(logOffsets);
        for (int pair = 0; pair < transfers.Rows; pair++)
            Vectors.MultiplyEach(transfers[pair], ratios[pair], transfers[pair]);

        Matrix residuals = ratios.RowRange(0, _target.Length);
        for (int i = 0; i < residuals.Rows; i++)
            residuals[i].Fill(-_target[i]);
        Dense.Multiply(whitening.Operator, transfers, residuals, Product.Accumulate);
        Span<double> sums = stackalloc double[count];
        for (int i = 0; i < residuals.Rows; i++)
            Vectors.AddSquares(sums, 1, residuals[i]);
        for (int i = 0; i < count; i++)
            fits[i] = FitOf(sums[i]);
    }
}
