using Gyre.Numerics;
using Gyre.Solvers.Elements;

namespace Gyre.Solvers.Shapes;

/// <summary>
/// One frame, with what a calibrated instrument still gets wrong. A reference removes the errors in the uniform part
/// of each reading, but not in the change that objects make. Sharp edges would fit those errors with false objects, so
/// they count as noise. The frame's statistics have the covariance Σ sizeₖ²·FₖᵀFₖ, over five parts.
/// </summary>
internal sealed class InstrumentError
{
    private const int Rounds = 5;

    // The parts are: the noise, as a factor on the model's; each transfer resistance's own share of its change; the
    // share common to those of one pair of electrodes; a pair's drift; and the drift of one electrode's contact.
    private static readonly Part[] Parts =
    [
        new(Usual: 2, Least: 0.1, Most: 100, Margin: 1.5),
        new(Usual: 0.05, Least: 0.01, Most: 0.3, Margin: 1.5),
        new(Usual: 0.1, Least: 0.03, Most: 0.5, Margin: 1),
        new(Usual: 0.005, Least: 0.001, Most: 0.05, Margin: 1),
        new(Usual: 0.02, Least: 0.002, Most: 0.3, Margin: 1),
    ];

    private readonly DenseReduction _reduction;
    private readonly double[] _statistics;
    private readonly double _scatter;
    private readonly Matrix[] _factors;
    private readonly Matrix[] _covariances;

    /// <param name="mesh">The mesh.</param>
    /// <param name="reduction">The frame's reduction.</param>
    /// <param name="volts">Its readings.</param>
    /// <param name="transfers">The transfer resistances of the best fit so far.</param>
    public InstrumentError(ShapeMesh mesh, DenseReduction reduction, double[] volts, double[] transfers)
    {
        _reduction = reduction;
        (_statistics, _scatter) = reduction.Reduce(volts);
        DrivePair[] pairs = mesh.Solver.Pairs;
        Matrix columns = reduction.Root.Transposed();
        double[] change = [.. transfers.Zip(mesh.Uniform, (now, before) => now - before)];

        Matrix Factor(int sources, double[] scales, Func<int, IEnumerable<int>> sourcesOf)
        {
            var factor = new Matrix(sources, columns.Columns);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                foreach (int source in sourcesOf(pair))
                    Vectors.AddScaled(factor[source], scales[pair], columns[pair]);
            }
            return factor;
        }

        int count = mesh.ElectrodeCount;
        int[] BothPairs(int pair) => [pairs[pair].First, pairs[pair].Second];
        int[] CommonElectrode(int pair) =>
            (pairs[pair].First + 1) % count == pairs[pair].Second ? [pairs[pair].Second]
            : (pairs[pair].Second + 1) % count == pairs[pair].First ? [pairs[pair].First]
            : [];
        _factors =
        [
            Matrix.Identity(_statistics.Length),
            Factor(pairs.Length, change, pair => [pair]),
            Factor(count, change, BothPairs),
            Factor(count, mesh.Uniform, BothPairs),
            Factor(count, mesh.Uniform, CommonElectrode),
        ];
        _covariances = [_factors[0], .. _factors.Skip(1).Select(factor => factor.TransposedTimes(factor))];
    }

    /// <summary>Sizes that suit most instruments. The noise is never less than redundant readings show.</summary>
    public double[] UsualSizes()
    {
        double[] sizes = [.. Parts.Select(part => part.Usual)];
        sizes[0] *= Math.Sqrt(Math.Max(1, _scatter / Math.Max(1, _reduction.Redundancy)));
        return sizes;
    }

    /// <summary>
    /// The sizes with the most evidence, by MacKay's fixed point, with the fit taken as linear. Those that are taken
    /// as independent from reading to reading get a margin, as they never quite are.
    /// </summary>
    public double[] SizesFor(ShapeFit fit)
    {
        Matrix jacobian = _reduction.Root.Times(fit.ScaledDerivatives);
        Matrix explained = jacobian.Times(jacobian.Transposed());
        double[] surprise = Residual(fit.Solution.Transfers);
        for (int i = 0; i < surprise.Length; i++)
            surprise[i] += Vectors.Dot(jacobian[i], fit.Deviations);

        double[] sizes = UsualSizes();
        for (int round = 0; round < Rounds; round++)
        {
            Matrix root = RootOf(explained.Clone(), sizes);
            Matrix precision = Matrix.Identity(root.Rows);
            Dense.SolveTransposed(root, precision);
            Dense.Solve(root, precision);
            var weighted = new double[surprise.Length];
            Dense.Apply(precision, surprise, weighted);
            sizes = [.. sizes.Select((size, part) => NextSize(part, size, precision, weighted))];
        }
        return [.. sizes.Zip(Parts, (size, part) => size * part.Margin)];
    }

    public WeightedFrame Weigh(double[] sizes)
    {
        Matrix root = RootOf(new Matrix(_statistics.Length, _statistics.Length), sizes);
        Matrix weights = _reduction.Root.Clone();
        double[] target = [.. _statistics];
        Dense.SolveTransposed(root, weights);
        Dense.SolveTransposed(root, target);
        return new WeightedFrame(weights, target, _scatter / (sizes[0] * sizes[0]), _reduction.ReadingCount);
    }

    private double NextSize(int part, double size, Matrix precision, double[] weighted)
    {
        var sources = new double[_factors[part].Rows];
        Dense.Apply(_factors[part], weighted, sources);
        double squares = Math.Pow(size, 4) * Vectors.SumOfSquares(sources);
        double freedom = 0;
        for (int i = 0; i < precision.Rows; i++)
            freedom += size * size * Vectors.Dot(precision[i], _covariances[part][i]);
        if (part == 0)
        {
            squares += _scatter;
            freedom += _reduction.Redundancy;
        }
        return freedom > 1e-9 ? Math.Clamp(Math.Sqrt(squares / freedom), Parts[part].Least, Parts[part].Most) : size;
    }

    private double[] Residual(double[] transfers) =>
        [.. _statistics.Select((value, i) => value - Vectors.Dot(_reduction.Root[i], transfers))];

    /// <summary>Adds the errors to a covariance, and returns its root.</summary>
    private Matrix RootOf(Matrix covariance, double[] sizes)
    {
        for (int part = 0; part < sizes.Length; part++)
        {
            for (int i = 0; i < covariance.Rows; i++)
                Vectors.AddScaled(covariance[i], sizes[part] * sizes[part], _covariances[part][i]);
        }
        var root = new Matrix(covariance.Rows, covariance.Rows);
        return Dense.TryRoot(covariance, root) ? root : throw ShapeFit.Failure();
    }

    private sealed record Part(double Usual, double Least, double Most, double Margin);
}

/// <summary>A frame whose residual, the target less the weights times the transfer resistances, is white.</summary>
internal sealed record WeightedFrame(Matrix Weights, double[] Target, double Scatter, int ReadingCount)
{
    public double[] Residual(double[] transfers) =>
        [.. Target.Select((value, i) => value - Vectors.Dot(Weights[i], transfers))];

    public double MisfitOf(double[] transfers) =>
        Math.Sqrt((Vectors.SumOfSquares(Residual(transfers)) + Scatter) / ReadingCount);
}
