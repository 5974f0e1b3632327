using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;

namespace Gyre;

/// <summary>A rig with its prior, dynamics and solver, ready to run. It never changes, so runs and threads can share it.</summary>
public sealed class Model
{
    /// <summary>The most frames that <see cref="Create"/> looks at.</summary>
    public const int PilotFrames = 32;

    private readonly ModelParts _parts;
    private readonly Lazy<IndexEvaluator> _indices;

    private Model(Settings complete, ModelParts parts, double framePeriodSeconds, Model? donor)
    {
        (Settings, _parts, FramePeriodSeconds) = (complete, parts, framePeriodSeconds);
        Space = donor?.Space ?? parts.SpaceFor(complete);
        Forward = donor?.Forward ?? parts.SolverFor(complete, Space);
        Dynamics = new FieldDynamics(Space, complete.Dynamics, framePeriodSeconds);
        _indices = new Lazy<IndexEvaluator>(() => new IndexEvaluator(Space, Dynamics, complete.Prior.LengthMetres!.Value, ConductivityUnit));
    }

    /// <summary>The settings as used, with every default filled in.</summary>
    public Settings Settings { get; }

    /// <summary>"S/m", or "relative" when the current is unknown or the solver has no true scale.</summary>
    public string ConductivityUnit => Settings.CurrentAmperes is null || Settings.Solver.Kind == SolverKind.Collocation ? "relative" : "S/m";

    /// <summary>The indices, in the order of <see cref="Posterior.Indices"/>.</summary>
    public IReadOnlyList<IndexDefinition> Indices => IndexEvaluator.Definitions;

    internal StateSpace Space { get; }

    internal FieldDynamics Dynamics { get; }

    internal IForwardModel Forward { get; }

    internal IndexEvaluator IndexEvaluator => _indices.Value;

    internal double FramePeriodSeconds { get; }

    private Gaussian StaticPrior => Gaussian.FromVariances(Vectors.Filled(Space.Dimension, 1));

    /// <summary>Builds a model. Whatever the settings leave out is estimated from the pilot frames, or without any, set in proportion to the rig.</summary>
    /// <param name="settings">The rig, and whatever else is known.</param>
    /// <param name="pilot">The first frames of the recording; <see cref="PilotFrames"/> are enough.</param>
    /// <param name="options">The threads, and where the costly parts may be kept.</param>
    /// <param name="cancellation">Abandons the estimation.</param>
    /// <exception cref="SettingException">A setting cannot be used.</exception>
    public static Model Create(Settings settings, IEnumerable<Frame>? pilot = null, RunOptions? options = null, CancellationToken cancellation = default)
    {
        settings.Validate();
        Frame[] frames = [.. (pilot ?? []).Take(PilotFrames).Select(frame => Checked(settings, frame)).Where(settings.Rig.Protocol.HasReadings)];
        double[] periods = [.. frames.Skip(1).Zip(frames, (next, last) => next.TimeSeconds - last.TimeSeconds).Where(period => period > 0).Order()];
        double period = periods.Length > 0 ? Search.Rounded(periods[periods.Length / 2], 9) : 1 / settings.FrameRateHz;
        var parts = new ModelParts(settings.Rig, options ?? new RunOptions());
        return Tuner.FillIn(new Model(Defaults.Complete(settings, parts, frames.FirstOrDefault(), period), parts, period, donor: null), settings, frames, cancellation);
    }

    /// <summary>The readings that a known field would give, and the log density of a frame under them.</summary>
    public Prediction Predict(Field field, Frame? against = null) => Forward.Predict(field, against is null ? null : Checked(Settings, against), Settings.Noise);

    /// <summary>The posterior of one frame alone, under the static prior, by the model's filter.</summary>
    public Estimate Image(Frame frame, RunOptions? options = null, CancellationToken cancellation = default)
    {
        Filter thorough = Settings.Filter with { Moves = Settings.Filter.Moves ?? 48 };
        return new Tracker(this, StaticPrior, thorough, options ?? new RunOptions()).Update(frame, cancellation);
    }

    /// <summary>The posterior of one frame alone, under the static prior, by Markov chain Monte Carlo.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="steps">The number of steps, shared among the chains.</param>
    /// <param name="options">The seed and the threads.</param>
    /// <param name="progress">Told the share of the work done.</param>
    /// <param name="cancellation">Abandons the run.</param>
    /// <exception cref="InferenceException">The frame could not be fitted.</exception>
    public (Estimate Estimate, ChainRun Chains) Sample(
        Frame frame, long steps, RunOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new RunOptions();
        var sampler = new ChainSampler { Steps = steps, Proposal = Settings.Filter.Proposal, Threads = options.Threads };
        ChainRun run = sampler.Run(StaticPrior, Observe(Forward.CreateObserver(Settings.Noise), frame, 0), new RandomSource(options.Seed), progress, cancellation);
        return (new Estimate(frame.Number, new Posterior(this, run.Draws, frame.TimeSeconds), run.Step, Failure: null), run);
    }

    /// <summary>A model of the same rig with other complete settings. The parts can be kept if only the noise and the dynamics differ.</summary>
    internal Model With(Settings complete, bool keepParts = false) => new(complete, _parts, FramePeriodSeconds, keepParts ? this : null);

    internal ILikelihood Observe(IObserver observer, Frame frame, double correlation) => Settings.Rig.Protocol.HasReadings(Checked(Settings, frame))
        ? observer.Observe(frame, correlation) ?? throw new InferenceException("the readings have the wrong sign, or no likeness to a vessel's")
        : throw new InferenceException("there is no usable reading");

    private static Frame Checked(Settings settings, Frame frame) => frame.Volts.Length == settings.Rig.Protocol.Readings.Count
        ? frame : throw new ArgumentException($"Frame {frame.Number} has {frame.Volts.Length} values, and the protocol has {settings.Rig.Protocol.Readings.Count}.", nameof(frame));
}
