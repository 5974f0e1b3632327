using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;

namespace Gyre;

/// <summary>What a run may use.</summary>
public sealed record RunOptions
{
    /// <summary>Fixes every random draw. The results do not depend on the number of threads.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}

/// <summary>The answer for one frame.</summary>
/// <param name="Frame">The frame's number.</param>
/// <param name="Posterior">The belief about the field. If the frame failed, it is the last good one, forecast to this frame's time.</param>
/// <param name="Step">Misfit, evidence and cost; null if the frame failed.</param>
/// <param name="Failure">Why the frame could not be fitted; null if it could.</param>
public sealed record Estimate(long Frame, Posterior Posterior, FilterStep? Step, string? Failure);

/// <summary>Follows one sensor, a frame at a time.</summary>
public sealed class Tracker
{
    private readonly Model _model;
    private readonly ParticleFilter _filter;
    private readonly IObserver _observer;
    private Posterior? _lastGood;

    /// <summary>Starts before the first frame.</summary>
    public Tracker(Model model, RunOptions? options = null)
        : this(model, model.Dynamics.Initial(), model.Settings.Filter, options ?? new RunOptions())
    {
    }

    internal Tracker(Model model, Gaussian initial, Filter filter, RunOptions options)
    {
        (_model, _observer) = (model, model.Forward.CreateObserver());
        _filter = new ParticleFilter(initial, model.Dynamics, filter, new RandomSource(options.Seed), options.Threads);
    }

    /// <summary>Takes in the next frame. One that can't be fitted is reported in the estimate, and leaves the last good state in place.</summary>
    public Estimate Update(Frame frame, CancellationToken cancellation = default)
    {
        double elapsed = frame.TimeSeconds - (_lastGood?.TimeSeconds ?? frame.TimeSeconds);
        if (!(elapsed >= 0 && double.IsFinite(elapsed)))
            throw new ArgumentException($"Frame {frame.Number} is earlier than the frame before it, or has no time.", nameof(frame));
        try
        {
            FilterStep step = _filter.Update(elapsed, _model.Observe(_observer, frame), cancellation);
            _lastGood = new Posterior(_model, _filter.Belief, frame.TimeSeconds);
            return new Estimate(frame.Number, _lastGood, step, Failure: null);
        }
        catch (InferenceException failure)
        {
            return new Estimate(frame.Number, _lastGood?.Forecast(elapsed) ?? new Posterior(_model, _filter.Belief, frame.TimeSeconds), Step: null, failure.Message);
        }
    }
}
