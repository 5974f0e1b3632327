using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// One run's view of the element solver. The mesh's error repeats from frame to frame, so it does not average away:
/// every so often the reference mesh is solved at the fitted state, and the correction is moved to agree with it. When
/// depends on the frames alone.
/// </summary>
internal sealed class ElementObserver(ElementSolver solver, Noise noise)
    : IObserver,
        ICheckableLikelihood,
        IHoldableLikelihood
{
    // A check is also due once the readings' size has drifted this far.
    private const double MostSizeRatio = 1.2;

    // While the field stays near where it was, a check may wait this many times as long.
    private const int Patience = 3;

    // A frame's own noise is measured from at least this many redundant readings, and in steps of this factor.
    private const int LeastRedundancy = 8;
    private const double NoiseRung = 1.1;

    // No field gives readings whose cosine with those expected is lower.
    private const double LeastLikeness = 0.2;

    // The solver's error follows the field's spread in steps of this factor.
    private const double SpreadRung = 1.3;

    // The error's size follows the transfer resistances once their logarithms have moved this far: as an r.m.s., or any one.
    private const double UsualSizeDrift = 0.15;
    private const double MostSizeDrift = 0.45;

    private readonly Solved _last = new(solver.Own);
    private readonly double[] _sds = new double[solver.Meshes.Map.ReadingCount];
    private readonly CheckPace _pace = solver.Meshes.Pace;
    private Anchor? _anchor;
    private ReadingReduction? _reduction;
    private Whitening? _whitening;
    private ElementLikelihood? _current;
    private double[] _statistics = [];
    private double[] _floors = [];
    private ReadOnlyMemory<double> _volts;
    private double _errorScale = 1;
    private double _unseenShare;
    private double _scatter;
    private double _noiseScale;
    private double _correlation;
    private int _framesSinceCheck;

    public int ReadingCount => Current.ReadingCount;

    public Weighting Weighting => Current.Weighting;

    public bool IsCheckDue { get; private set; }

    public bool IsCheckOverdue { get; private set; }

    public double? SolverErrorRatio { get; private set; }

    public ObserverState State
    {
        get => new(_correlation, _framesSinceCheck, _anchor, _reduction?.Sds);
        set
        {
            (_correlation, _framesSinceCheck, _anchor, double[]? sds) = value;
            _reduction = sds is null ? null : ReadingReduction.For(solver.Meshes.Map, sds);
        }
    }

    private ElementLikelihood Current =>
        _current ?? Refresh(_anchor ?? throw new InvalidOperationException("No frame has been observed."));

    public ILikelihood? Observe(Frame frame, double correlation)
    {
        Reduce(frame);
        _correlation *= correlation;
        _framesSinceCheck++;
        SolverErrorRatio = null;
        _anchor ??= AnchorAt(new double[solver.Own.Dimension], solver.Error.Offsets, 1);
        double[] expected = ExpectedAt(_anchor);
        double size = Math.Sqrt(Vectors.SumOfSquares(_statistics));
        double expectedSize = Math.Sqrt(Vectors.SumOfSquares(expected));
        if (!(Vectors.Dot(_statistics, expected) > LeastLikeness * size * expectedSize))
            return null;

        double growth = size / (expectedSize * _anchor.SizeRatio);
        double sizeRatio = Math.Max(growth, 1 / growth);
        bool hasDrifted = _correlation < _pace.LeastCorrelation || sizeRatio > MostSizeRatio;

        IsCheckDue = solver.ModelError && (_framesSinceCheck >= _pace.Frames || hasDrifted);
        IsCheckOverdue = solver.ModelError && (_framesSinceCheck >= Patience * _pace.Frames || hasDrifted);
        Refresh(_anchor);
        return solver.ModelError ? this : Current;
    }

    public void Allow(double spread, double shown)
    {
        static double Rung(double share) => Math.Pow(SpreadRung, Math.Round(Math.Log(share, SpreadRung)));
        double scale = Rung(spread);
        double unseen = solver.Error.Unseen.Rows > 0 ? Math.Pow(Rung(Math.Max(shown, 0.01)), 4) / (scale * scale) : 0;
        if (scale == _errorScale && unseen == _unseenShare)
            return;
        _errorScale = scale;
        _unseenShare = unseen;
        _whitening = null;
        _current = null;
    }

    public double[] ResidualVolts(ReadOnlySpan<double> state)
    {
        double[] residuals = solver.VoltsOf(Current.TransfersAt(state));
        Vectors.Scale(residuals, -1);
        Vectors.AddScaled(residuals, 1, _volts.Span);
        return residuals;
    }

    /// <summary>The fit of given transfer resistances, in volts, to a frame.</summary>
    public Fit FitOf(Frame frame, double[] transfers)
    {
        Reduce(frame);
        WhitenedFrame whitened = Whiten(new Anchor([], transfers, 1, []));
        return whitened.FitOf(transfers, new double[whitened.Target.Length]);
    }

    public void Evaluate(Matrix states, Span<Fit> fits) => Current.Evaluate(states, fits);

    public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result) => Current.TryLinearise(state, result);

    public Fit WriteResidual(ReadOnlySpan<double> state, Span<double> residual) =>
        Current.WriteResidual(state, residual);

    public bool HasOutrunCheck(ReadOnlySpan<double> state)
    {
        ReadOnlySpan<double> now = solver.Own.CoreOf(state);
        for (int first = 0; first < now.Length; first += Core.Coordinates)
        {
            if (HasMoved(now[first..], _anchor!.Core.AsSpan(first)))
                return true;
        }

        return false;
    }

    public void CheckAt(ReadOnlySpan<double> state)
    {
        double[] reference = solver.Reference.Solve(state);
        Vectors.AddScaled(reference, 1, solver.Error.Floors);
        double[] own = OwnTransfers(state);
        double[] expected = new double[own.Length];
        double[] offsets = [.. solver.Error.Offsets];
        solver.Error.WriteMean(state, expected);
        double squares = 0;
        for (int pair = 0; pair < own.Length; pair++)
        {
            double surprise = ErrorModel.LogRatio(reference[pair], own[pair]) - expected[pair];
            offsets[pair] += surprise;
            squares += surprise * surprise / solver.Error.CovarianceOf(pair, pair);
        }

        Anchor last = _anchor!;
        _anchor = AnchorAt(state, offsets, _pace.ErrorLeft);
        double squaredRatio = Vectors.SumOfSquares(_statistics) / Vectors.SumOfSquares(ExpectedAt(_anchor));
        _anchor = _anchor with { SizeRatio = Math.Sqrt(squaredRatio) };
        if (last.ErrorShare == _anchor.ErrorShare && AreAlike(last.ErrorVolts, _anchor.Transfers))
            _anchor = _anchor with { ErrorVolts = last.ErrorVolts };
        else
            _whitening = null;

        // The modelled error leaves a core out, so it is no measure of what was found.
        SolverErrorRatio = _anchor.Core.Length == 0 ? Math.Sqrt(squares / own.Length) : null;
        _correlation = 1;
        _framesSinceCheck = 0;
        IsCheckDue = false;
        IsCheckOverdue = false;
        Refresh(_anchor);
    }

    private double[] ExpectedAt(Anchor anchor)
    {
        var expected = new double[_statistics.Length];
        _reduction!.Apply(anchor.Transfers, expected);
        Vectors.AddScaled(expected, -1, _floors);
        return expected;
    }

    private static bool AreAlike(double[] before, double[] now)
    {
        double squares = 0;
        for (int pair = 0; pair < now.Length; pair++)
        {
            double drift = Math.Log(now[pair] / before[pair]);
            if (!(Math.Abs(drift) < MostSizeDrift))
                return false;
            squares += drift * drift;
        }

        return squares < UsualSizeDrift * UsualSizeDrift * now.Length;
    }

    private bool HasMoved(ReadOnlySpan<double> core, ReadOnlySpan<double> checkedCore)
    {
        double radius = Core.RadiusOf(Core.SizeOf(core[Core.Size]));
        double before = Core.RadiusOf(Core.SizeOf(checkedCore[Core.Size]));
        double edgeMoved = (Core.CentreOf(core) - Core.CentreOf(checkedCore)).Length + Math.Abs(radius - before);
        return Math.Max(radius, before) > 3 * _pace.CoreReach && edgeMoved > _pace.CoreReach;
    }

    private void Reduce(Frame frame)
    {
        noise.WriteSds(solver.Meshes.Rig.Protocol, frame.Volts.Span, _sds);
        if (_reduction?.Serves(_sds) != true)
            _reduction = ReadingReduction.For(solver.Meshes.Map, _sds);
        _volts = frame.Volts;
        (_statistics, _scatter) = _reduction.Reduce(frame.Volts.Span);
        _floors = new double[_statistics.Length];
        if (solver.FloorVolts.AsSpan().ContainsAnyExcept(0))
            _reduction.Apply(solver.FloorVolts, _floors);

        // Redundant readings measure this frame's noise. It is believed if it is significantly higher, in rungs so that
        // factors can be kept.
        int freedom = _reduction.Redundancy;
        double mostScatter = freedom + (2.5 * Math.Sqrt(2 * freedom));
        bool noisier = noise.Adaptive == true && freedom >= LeastRedundancy && _scatter > mostScatter;
        _noiseScale = noisier ? Math.Pow(NoiseRung, Math.Round(Math.Log(_scatter / freedom, NoiseRung) / 2)) : 1;
    }

    private ElementLikelihood Refresh(Anchor anchor) =>
        _current = new ElementLikelihood(solver, anchor.LogOffsets, Whiten(anchor), _last);

    private WhitenedFrame Whiten(Anchor anchor)
    {
        if (_whitening is null || _whitening.Reduction != _reduction || _whitening.NoiseScale != _noiseScale)
        {
            double[] errorScales = [.. anchor.ErrorVolts.Select(volts => _errorScale * anchor.ErrorShare * volts)];
            _whitening = Whitening.For(_reduction!, _noiseScale, solver.Error, _unseenShare, errorScales);
        }
        double[] statistics = [.. _statistics];
        Vectors.AddScaled(statistics, 1, _floors);
        return new WhitenedFrame(_whitening, statistics, _scatter);
    }

    private Anchor AnchorAt(ReadOnlySpan<double> state, double[] offsets, double errorShare)
    {
        double[] transfers = OwnTransfers(state);
        Vectors.Scale(transfers, Math.Exp(solver.LogGain));
        return new Anchor(
            [.. offsets.Select(offset => offset + solver.LogGain)],
            transfers,
            errorShare,
            [.. solver.Own.CoreOf(state)]
        );
    }

    private double[] OwnTransfers(ReadOnlySpan<double> state)
    {
        using var lease = solver.Singles.Rent();
        double[] transfers = [.. lease.Item.Solve(state)];
        var undone = new double[transfers.Length];
        Dense.Apply(solver.Error.Slopes, state, undone);
        Vectors.Scale(undone, -1);
        Vectors.Exp(undone);
        Vectors.MultiplyEach(transfers, undone, transfers);
        return transfers;
    }
}
