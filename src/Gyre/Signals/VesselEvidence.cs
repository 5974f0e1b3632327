using Gyre.Numerics;
using Gyre.Solvers.Elements;
using MathNet.Numerics.Statistics;

namespace Gyre.Signals;

/// <summary>
/// How probable a frame is in each of several vessels, whatever they hold. The logarithms of its transfer resistances
/// are taken as a uniform vessel's, plus a <see cref="FieldAllowance"/> of unknown strength, plus channel errors of
/// unknown size. That is linear, so each vessel costs one solve and no inversion.
/// </summary>
internal sealed class VesselEvidence
{
    private const int PivotSteps = 6;
    private const double LongestStep = 0.7;

    private static readonly double[] ChannelSds = [0.005, 0.015, 0.05, 0.15];
    private static readonly double[] FieldSds = [0.01, 0.05, 0.15, 0.5, 1];
    private static readonly double[] ObjectSds = [0.03, 0.5, 2];

    private readonly Linearised _pivot;
    private readonly Hypothesis[] _anything;
    private readonly Hypothesis[] _plain;

    private VesselEvidence(FieldAllowance allowance, Linearised pivot)
    {
        Allowance = allowance;
        _pivot = pivot;
        double[] plainSds = allowance.Sds(FieldSds[0], ObjectSds[0]);
        _plain = [.. ChannelSds.Select(channelSd => new Hypothesis(pivot.Gram, channelSd, plainSds))];
        _anything =
        [
            .. from channelSd in ChannelSds
            from fieldSd in FieldSds
            from objectSd in ObjectSds
            select new Hypothesis(pivot.Gram, channelSd, allowance.Sds(fieldSd, objectSd)),
        ];
    }

    public FieldAllowance Allowance { get; }

    /// <param name="allowance">What else may change the readings.</param>
    /// <param name="map">The readings in terms of transfer resistances.</param>
    /// <param name="volts">The frame, with NaN for readings to leave out.</param>
    /// <param name="start">Transfer resistances, in volts, that fit it roughly.</param>
    public static VesselEvidence For(FieldAllowance allowance, TransferMap map, double[] volts, double[] start)
    {
        double floor = 0.3 * volts.Where(double.IsFinite).Select(Math.Abs).Median();
        var reduction = ReadingReduction.For(map, [.. volts.Select(value => double.Hypot(value, floor))]);
        var pivot = new Linearised(reduction, reduction.Reduce(volts).Statistics, allowance.Patterns, start);

        // Gauss–Newton steps under a broad allowance find transfer resistances near enough to linearise about.
        for (int step = 0; step < PivotSteps; step++)
        {
            var broad = new Hypothesis(pivot.Gram, channelSd: 0.02, allowance.Sds(fieldSd: 1, objectSd: 2));
            double[] amplitudes = broad.Amplitudes(pivot.Project(start).Overlaps);
            var logs = new double[start.Length];
            Dense.Apply(allowance.Patterns, amplitudes, logs);
            var transfers = new double[start.Length];
            foreach ((int pair, double now) in pivot.Transfers.Index())
            {
                double logStep = Math.Log(start[pair] / now) + logs[pair];
                transfers[pair] = now * Math.Exp(Math.Clamp(logStep, -LongestStep, LongestStep));
            }
            pivot = pivot.With(allowance.Patterns, transfers);
        }
        return new VesselEvidence(allowance, pivot);
    }

    /// <summary>The same frame with the allowance linearised nearer to the field that explains it.</summary>
    public VesselEvidence Renewed()
    {
        Residual residual = ResidualOf(Allowance.Origin);
        Hypothesis best = _anything.MaxBy(hypothesis => hypothesis.LogEvidence(residual))!;
        return With(Allowance.Towards(best.Amplitudes(residual.Overlaps)));
    }

    /// <summary>The same frame under another allowance.</summary>
    public VesselEvidence With(FieldAllowance allowance) =>
        new(allowance, _pivot.With(allowance.Patterns, _pivot.Transfers));

    /// <summary>
    /// The log evidence, up to a constant, for a vessel with these transfer resistances when uniform, at any level.
    /// </summary>
    /// <param name="uniform">The transfer resistances.</param>
    /// <param name="isPlain">Whether to take the vessel as holding plain liquid.</param>
    public double LogEvidence(double[] uniform, bool isPlain = false)
    {
        Residual residual = ResidualOf(uniform);
        double[] logs = [.. (isPlain ? _plain : _anything).Select(hypothesis => hypothesis.LogEvidence(residual))];
        double most = logs.Max();
        return most + Math.Log(logs.Average(log => Math.Exp(log - most)));
    }

    private Residual ResidualOf(double[] uniform)
    {
        double level = Math.Exp(
            uniform.Zip(_pivot.Transfers, (one, pivot) => Math.Log(Math.Abs(pivot / one))).Average()
        );
        return _pivot.Project([.. uniform.Select(transfer => level * transfer)]);
    }

    /// <summary>The statistics z ~ N(U·t, I), with t = t*·(1 + log(t/t*)).</summary>
    private sealed class Linearised
    {
        private readonly ReadingReduction _reduction;
        private readonly double[] _statistics;
        private readonly Matrix _patterns;

        public Linearised(ReadingReduction reduction, double[] statistics, Matrix logPatterns, double[] transfers)
        {
            _reduction = reduction;
            _statistics = statistics;
            Transfers = transfers;
            Matrix changes = logPatterns.Clone();
            for (int pair = 0; pair < transfers.Length; pair++)
                Vectors.Scale(changes[pair], transfers[pair]);
            _patterns = new Matrix(reduction.Rows, changes.Columns);
            reduction.Apply(changes, _patterns);
            Gram = _patterns.TransposedTimes(_patterns);
        }

        public double[] Transfers { get; }

        public Matrix Gram { get; }

        public Linearised With(Matrix logPatterns, double[] transfers) =>
            new(_reduction, _statistics, logPatterns, transfers);

        public Residual Project(double[] vessel)
        {
            var residual = new double[_statistics.Length];
            _reduction.Apply(
                [.. Transfers.Zip(vessel, (pivot, transfer) => -pivot * (1 + Math.Log(Math.Abs(transfer / pivot))))],
                residual
            );
            Vectors.AddScaled(residual, 1, _statistics);
            var overlaps = new double[_patterns.Columns];
            Dense.AddRows(_patterns, residual, overlaps);
            return new Residual(residual.Length, Vectors.SumOfSquares(residual), overlaps);
        }
    }
}
