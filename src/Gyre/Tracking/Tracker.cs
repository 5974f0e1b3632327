using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Signals;
using Gyre.Solvers;

namespace Gyre;

/// <summary>
/// A <see cref="Tracker"/> between frames. The time is that of the last frame that could be fitted, or NaN.
/// </summary>
internal sealed record TrackerState(
    FilterState Filter,
    ObserverState Solver,
    ScreenState Screen,
    double LastGoodSeconds
)
{
    public Spread Spread { get; init; } = Spread.Full;

    /// <summary>What channel error added to each coordinate's variance in that frame; null for nothing.</summary>
    public double[]? LastingVariances { get; init; }

    /// <summary>Null unless a flow's speed is estimated.</summary>
    public TransitState? Transit { get; init; }
}

/// <summary>Follows one sensor, a frame at a time.</summary>
public sealed class Tracker
{
    private readonly Model _model;
    private readonly SpreadFilter _filter;
    private readonly IObserver _observer;
    private readonly FramePreparer _preparer;
    private readonly TransitWatch? _transit;
    private double[]? _lastingVariances;
    private Posterior? _lastGood;
    private double _logJacobian;
    private Func<CancellationToken, Census>? _takeCensus;

    /// <summary>Starts before the first frame.</summary>
    public Tracker(Model model, RunOptions? options = null)
        : this(model, model.Dynamics.Initial, model.Settings.Filter, options ?? new RunOptions()) { }

    internal Tracker(Model model, Func<double, Gaussian> initial, Filter filter, RunOptions options)
    {
        _model = model;
        _observer = model.Forward.CreateObserver(model.Settings.Noise);
        _preparer = model.CreatePreparer();
        _transit = TransitWatch.For(model);
        _filter = new SpreadFilter(model, initial, filter, options);
    }

    /// <summary>The posterior of the last frame that could be fitted; null before there is one.</summary>
    public Posterior? Latest => _lastGood;

    /// <summary>That of the latest frame. It holds until the next is taken in.</summary>
    internal ILikelihood? Likelihood { get; private set; }

    internal TrackerState State
    {
        get =>
            new(_filter.State, _observer.State, _preparer.Screen.State, _lastGood?.TimeSeconds ?? double.NaN)
            {
                Spread = _filter.Spread,
                LastingVariances = _lastingVariances,
                Transit = _transit?.State,
            };
        set
        {
            _filter.State = value.Filter;
            _filter.Spread = value.Spread;
            _observer.State = value.Solver;
            _preparer.Screen.State = value.Screen;
            _lastingVariances = value.LastingVariances;
            if (value.Transit is { } transit)
                _transit?.State = transit;
            _lastGood = double.IsFinite(value.LastGoodSeconds) ? PosteriorAt(value.LastGoodSeconds) : null;
        }
    }

    /// <summary>
    /// Takes in the next frame. One that can't be fitted is reported in the estimate, and leaves the last good state in
    /// place.
    /// </summary>
    public Estimate Update(Frame frame, CancellationToken cancellation = default)
    {
        double? elapsed = frame.TimeSeconds - _lastGood?.TimeSeconds;
        if (elapsed < 0 || !double.IsFinite(elapsed ?? frame.TimeSeconds))
            throw new ArgumentException(
                $"Frame {frame.Number} is earlier than the frame before it, or has no time.",
                nameof(frame)
            );
        _takeCensus = null;
        PreparedFrame prepared = _preparer.Prepare(frame);
        try
        {
            return Fit(prepared, elapsed, cancellation);
        }
        catch (InferenceException failure)
        {
            Posterior forecast = _lastGood?.Forecast(elapsed ?? 0) ?? PosteriorAt(frame.TimeSeconds);
            return new Estimate(frame.Number, forecast, Step: null, failure.Message)
            {
                Faults = prepared.Faults,
                Doubts = Sceptic.Standing(_model, prepared),
            };
        }
    }

    /// <summary>The modes of the frame just taken in; null unless the particle filter's modal sampler fitted it.</summary>
    public ModeSurvey? FindModes(CancellationToken cancellation = default) =>
        _takeCensus is null ? null : ModeSurvey.Of(_takeCensus(cancellation), _model, _lastGood!);

    /// <summary>The readings of a frame that has just been fitted, less those of the posterior mean.</summary>
    internal double[]? ResidualVolts() => _observer.ResidualVolts(_filter.State.Belief.Mean);

    /// <summary>Puts a better posterior for the frame just taken in into its estimate. No frame may follow.</summary>
    internal Estimate Revise(Estimate estimate, Belief belief, FilterStep step)
    {
        _takeCensus = step.TakeCensus;
        _lastGood = PosteriorAt(estimate.Posterior.TimeSeconds, belief);
        return estimate with
        {
            Posterior = _lastGood,
            Step = step with { LogEvidence = step.LogEvidence + _logJacobian, TakeCensus = null },
            Doubts = estimate.Doubts | Sceptic.OfMisfit(_model, step),
        };
    }

    private Estimate Fit(PreparedFrame prepared, double? elapsed, CancellationToken cancellation)
    {
        ILikelihood likelihood = Model.Observe(_observer, prepared, _model.Dynamics.Correlation(elapsed ?? 0));
        SpreadStep update = _filter.Update(elapsed, likelihood, _observer.Allow, cancellation);
        WatchTransit(prepared.Frame);
        if (update.Step.Held != Held.Gain)
            _lastingVariances = ChannelError.CoreVariances(_model, likelihood, _filter.Centre, _filter.State.Belief);
        _lastGood = PosteriorAt(prepared.Frame.TimeSeconds);
        Likelihood = likelihood;
        _logJacobian = prepared.LogJacobian;
        _takeCensus = update.Step.TakeCensus;
        FilterStep step = update.Step with
        {
            LogEvidence = update.Step.LogEvidence + prepared.LogJacobian,
            TakeCensus = null,
        };
        return new Estimate(prepared.Frame.Number, _lastGood, step, Failure: null)
        {
            Faults = prepared.Faults,
            Doubts = Sceptic.Judge(_model, prepared, update, () => _observer.ResidualVolts(_filter.Centre)),
            SolverErrorRatio = (likelihood as ICheckableLikelihood)?.SolverErrorRatio,
            Renewal = update.Renewal,
        };
    }

    private void WatchTransit(Frame frame)
    {
        if (_transit is null || _filter.State is not GaussianFilterState state)
            return;
        FlowDynamics flow = _model.Dynamics.Flow!;
        if (
            _transit.Add(frame.Volts.Span, flow.SpeedIn(state.Belief.Mean), flow.SpeedSdIn(state.Belief))
            is not { } found
        )
            return;
        Transition restart = flow.Restart(found);
        _filter.State = new GaussianFilterState(
            restart.Push(state.Gaussian),
            state.Agitation,
            restart.MoveState(state.LinearisedAt)
        );
    }

    private Posterior PosteriorAt(double seconds, Belief? belief = null)
    {
        belief ??= _filter.State.Belief;
        if (_lastingVariances is { } variances)
            belief = Widened(belief, variances);
        return new Posterior(_model, belief, seconds) { Spread = _filter.Spread };
    }

    private static Belief Widened(Belief belief, double[] variances)
    {
        var widening = new Transition(Vectors.Filled(variances.Length, 1), variances);
        return belief is Gaussian gaussian
            ? gaussian
                .OfRoot(variances, () => gaussian.Derived(widening.Push(gaussian).Root))
                .MovedTo([.. gaussian.Mean])
            : widening.Push(belief, new RandomSource(0));
    }
}
