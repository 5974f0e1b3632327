using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;
using Gyre.Solvers.Collocation;

namespace Gyre;

/// <summary>A rig with its prior, dynamics and solver, ready to run. It never changes, so runs and threads can share it.</summary>
public sealed class Model
{
    private Model(Settings settings)
    {
        Settings = settings;
        Prior prior = settings.Prior;
        var expansion = new Expansion(settings.Rig.Vessel, prior.LengthMetres!.Value);
        Space = new StateSpace(expansion, expansion.TermsFor(prior.VarianceKept!.Value, 300), Math.Log(prior.MedianSiemensPerMetre!.Value), prior.LevelSd!.Value, prior.LogSd!.Value);
        Dynamics = new FieldDynamics(Space, settings.Dynamics, 1 / settings.FrameRateHz);
        Forward = new CollocationSolver(settings.Rig, settings.CurrentAmperes ?? 1, settings.Noise, settings.Solver, Space, VectorWidths.Widest);
        IndexEvaluator = new IndexEvaluator(Space, settings.Rig.Vessel, prior.LengthMetres.Value, ConductivityUnit);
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

    internal IndexEvaluator IndexEvaluator { get; }

    private Gaussian StaticPrior => Gaussian.FromVariances(Vectors.Filled(Space.Dimension, 1));

    /// <summary>Builds a model.</summary>
    /// <exception cref="SettingException">A setting cannot be used.</exception>
    public static Model Create(Settings settings)
    {
        settings.Validate();
        if (!settings.Noise.IsDeclared)
            throw new SettingException("noise.sd", "is missing. Give the spread of repeated readings.");
        double size = settings.Rig.Vessel.SizeMetres;
        (Prior prior, Solver solver) = (settings.Prior, settings.Solver);
        return new Model(settings with
        {
            Prior = prior with
            {
                MedianSiemensPerMetre = prior.MedianSiemensPerMetre ?? 1,
                LevelSd = prior.LevelSd ?? 1,
                LogSd = prior.LogSd ?? 0.5,
                LengthMetres = prior.LengthMetres ?? (0.3 * size),
                VarianceKept = prior.VarianceKept ?? 0.999,
            },
            Dynamics = settings.Dynamics with { VariancePerSecond = settings.Dynamics.VariancePerSecond ?? (0.02 * settings.FrameRateHz) },
            Solver = solver with
            {
                Points = CollocationDesign.Rings(settings.Rig, solver.Points ?? 209).Count,
                LengthMetres = solver.LengthMetres ?? (0.211 * size),
                AmplitudeSquareVolts = solver.AmplitudeSquareVolts ?? 100,
            },
        });
    }

    /// <summary>The readings that a known field would give, and the log density of a frame under them.</summary>
    public Prediction Predict(Field field, Frame? against = null) => Forward.Predict(field, against is null ? null : Checked(against));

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
        ChainRun run = sampler.Run(StaticPrior, Observe(Forward.CreateObserver(), frame), new RandomSource(options.Seed), progress, cancellation);
        return (new Estimate(frame.Number, new Posterior(this, run.Draws, frame.TimeSeconds), run.Step, Failure: null), run);
    }

    internal ILikelihood Observe(IObserver observer, Frame frame) =>
        observer.Observe(Checked(frame)) is { ReadingCount: > 0 } likelihood ? likelihood : throw new InferenceException("it has no usable reading");

    private Frame Checked(Frame frame) => frame.Volts.Length == Settings.Rig.Protocol.Readings.Count
        ? frame : throw new ArgumentException($"Frame {frame.Number} has {frame.Volts.Length} values, and the protocol has {Settings.Rig.Protocol.Readings.Count}.", nameof(frame));
}
