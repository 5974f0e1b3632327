using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Signals;
using Gyre.Solvers;
using Gyre.Solvers.Collocation;

namespace Gyre;

/// <summary>What a model learnt from the first frames, beyond its settings.</summary>
/// <param name="FramePeriodSeconds">The usual time between frames.</param>
/// <param name="DerivedReadings">The readings that others fix exactly.</param>
/// <param name="Calibration">The reference's corrections.</param>
/// <param name="Signature">The basis at two points, which tells whether a saved state means the same here.</param>
/// <param name="Doubts">Those that hold for every frame.</param>
internal sealed record ModelState(
    double FramePeriodSeconds,
    int[] DerivedReadings,
    Calibration? Calibration,
    double[] Signature,
    Doubts Doubts
)
{
    /// <summary>The length of a state vector.</summary>
    public int Dimension => Signature.Length / 2;
}

/// <summary>
/// A rig with its prior, dynamics and solver, ready to run. It never changes, so runs and threads can share it.
/// </summary>
public sealed class Model
{
    /// <summary>The most frames that <see cref="Create"/> looks at.</summary>
    public const int PilotFrames = 32;

    /// <summary>The fewest steps that <see cref="Sample"/> can diagnose.</summary>
    public const int FewestSteps = ChainSampler.FewestSteps;

    private readonly ModelParts _parts;
    private readonly Calibration? _calibration;
    private readonly Lazy<IndexEvaluator> _indices;
    private readonly Lazy<VolumeIndices> _volumeIndices;
    private readonly Lazy<SpreadGauge> _gauge;
    private readonly Lazy<SliceSketch> _sketch;

    private Model(
        Settings complete,
        ModelParts parts,
        double framePeriodSeconds,
        Model? donor,
        Calibration? calibration
    )
    {
        Settings = complete;
        _parts = parts;
        FramePeriodSeconds = framePeriodSeconds;
        _calibration = calibration;
        Space = donor?.Space ?? parts.SpaceFor(complete);
        Forward = donor?.Forward ?? parts.SolverFor(complete, Space);
        Dynamics = new FieldDynamics(Space, complete.Dynamics, framePeriodSeconds);
        _gauge = donor?._gauge ?? new Lazy<SpreadGauge>(() => new SpreadGauge(Space));
        _sketch = donor?._sketch ?? new Lazy<SliceSketch>(() => new SliceSketch(this));
        Indices = [.. complete.IndexDefinitions];
        Sections = Space.Volume is null ? null : donor?.Sections ?? new Sections(Space);
        var setup = new IndexSetup(
            complete.Rig,
            Space,
            Dynamics,
            Indices,
            complete.Indices,
            complete.Prior.LengthMetres!.Value
        );
        _indices = new Lazy<IndexEvaluator>(() => new IndexEvaluator(setup));
        _volumeIndices = new Lazy<VolumeIndices>(() => new VolumeIndices(setup, Sections!));
    }

    /// <summary>The settings as used, with every default filled in.</summary>
    public Settings Settings { get; }

    /// <summary>"S/m", or "relative" when the current is unknown or the solver has no true scale.</summary>
    public string ConductivityUnit => Settings.ConductivityUnit;

    /// <summary>The indices, in the order of <see cref="Posterior.Indices"/>.</summary>
    public IReadOnlyList<IndexDefinition> Indices { get; }

    /// <summary>
    /// The collocation solver's points: interior, wall, then electrodes. Empty for the element solver.
    /// </summary>
    public IReadOnlyList<Point> CollocationPoints => (Forward as CollocationSolver)?.DesignMetres ?? [];

    /// <summary>What the first frames or the reference showed to be wrong. It makes every frame untrusted.</summary>
    public Doubts Doubts { get; private init; }

    internal StateSpace Space { get; }

    internal SpreadGauge Gauge => _gauge.Value;

    internal SliceSketch Sketch => _sketch.Value;

    internal FieldDynamics Dynamics { get; }

    internal IForwardModel Forward { get; }

    internal IndexEvaluator IndexEvaluator => _indices.Value;

    internal VolumeIndices VolumeIndices => _volumeIndices.Value;

    /// <summary>Null unless the rig is a volume.</summary>
    internal Sections? Sections { get; }

    /// <summary>The usual time between frames.</summary>
    public double FramePeriodSeconds { get; }

    internal ModelState State =>
        new(FramePeriodSeconds, _parts.Channels.Derived, _calibration, Space.Signature(), Doubts);

    /// <summary>
    /// Builds a model. Whatever the settings leave out is estimated from the pilot frames, or without any, set in
    /// proportion to the rig.
    /// </summary>
    /// <param name="settings">The rig, and whatever else is known.</param>
    /// <param name="pilot">The first frames of the recording; <see cref="PilotFrames"/> are enough.</param>
    /// <param name="options">The threads, and where the costly parts may be kept.</param>
    /// <param name="reference">Frames of the vessel holding uniform liquid, by which each channel is corrected.</param>
    /// <param name="cancellation">Abandons the estimation.</param>
    /// <exception cref="SettingException">A setting cannot be used.</exception>
    public static Model Create(
        Settings settings,
        IEnumerable<Frame>? pilot = null,
        RunOptions? options = null,
        IEnumerable<Frame>? reference = null,
        CancellationToken cancellation = default
    ) => ModelBuilder.Build(settings, pilot ?? [], reference, options ?? new RunOptions(), cancellation);

    /// <summary>The same model with further reasons to trust none of its frames.</summary>
    public Model Doubting(Doubts doubts)
    {
        // A wall that conducts reads much as height does, and is the better founded of the two.
        Doubts own = doubts.HasFlag(Doubts.ConductingWall) ? Doubts & ~Doubts.WrongHeight : Doubts;
        return new Model(Settings, _parts, FramePeriodSeconds, this, _calibration) { Doubts = own | doubts };
    }

    /// <summary>The state whose field is nearest to a known smooth one.</summary>
    public double[] StateOf(Field field) => Space.Project(field);

    /// <summary>
    /// The readings that a known field would give, and the log density of a frame under them. No reading is screened
    /// out.
    /// </summary>
    public Prediction Predict(Field field, Frame? against = null)
    {
        if (field.VariesWithHeight && !Settings.Rig.IsVolume)
            throw new SettingException(
                "field",
                "a bump with a z changes with height, and this rig's field does not. "
                    + "Remove z, or give the vessel as vessel.profile_m, which makes it a volume."
            );
        if (against is null)
            return Forward.Predict(field, against, Settings.Noise);
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            against.Volts.Length,
            Settings.Rig.Protocol.Readings.Count,
            nameof(against)
        );
        double[] volts = _parts.Channels.Restore(against);
        double logJacobian = _calibration?.Apply(volts) ?? 0;
        Prediction prediction = Forward.Predict(field, against with { Volts = volts }, Settings.Noise);
        return prediction with { LogLikelihood = prediction.LogLikelihood + logJacobian };
    }

    /// <summary>The posterior of one frame alone, under the static prior, by the model's filter.</summary>
    public Estimate Image(Frame frame, RunOptions? options = null, CancellationToken cancellation = default) =>
        TrackerOfOneFrame(options ?? new RunOptions()).Update(frame, cancellation);

    /// <summary>
    /// The posterior of one frame alone, with its modes. If the model's filter is Gaussian and the frame has several,
    /// the posterior is one of particles. The modes are null where none were sought: in a volume, with the plain sampler,
    /// or if no field fits.
    /// </summary>
    public (Estimate Estimate, ModeSurvey? Modes) Explore(
        Frame frame,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => new Explorer(this, options ?? new RunOptions(), cancellation).Run(frame);

    /// <summary>The posterior of one frame alone, under the static prior, by Markov chain Monte Carlo.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="steps">The number of steps, shared among the chains.</param>
    /// <param name="options">The seed and the threads.</param>
    /// <param name="progress">Told the share of the work done.</param>
    /// <param name="cancellation">Abandons the run.</param>
    /// <exception cref="InferenceException">The frame could not be fitted.</exception>
    public (Estimate Estimate, ChainRun Chains) Sample(
        Frame frame,
        long steps,
        RunOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        VolumeLimits.Refuse(Settings.Rig, "--steps", "Markov chain Monte Carlo", "Leave it out, for the Gaussian fit.");
        options ??= new RunOptions();
        var sampler = new ChainSampler
        {
            Steps = steps,
            Proposal = Settings.Filter.Proposal,
            Threads = options.Threads,
        };
        PreparedFrame prepared = CreatePreparer().Prepare(frame);

        // A Gaussian fit finds the prior's spread, and whatever is wrong beyond the misfit.
        Estimate scouted = new Tracker(this, Dynamics.Static, new Filter(), options).Update(frame, cancellation);
        Spread spread = scouted.Posterior.Spread;
        IObserver observer = Forward.CreateObserver(Settings.Noise);
        observer.Allow(spread.Allowed, shown: 0);
        ChainRun run = sampler.Run(
            Dynamics.Static(spread.Allowed),
            Observe(observer, prepared, 0),
            new RandomSource(options.Seed),
            progress,
            cancellation
        );
        FilterStep step = run.Step with { LogEvidence = run.Step.LogEvidence + prepared.LogJacobian };
        var posterior = new Posterior(this, run.Draws, frame.TimeSeconds) { Spread = spread };
        Doubts doubts = scouted.Doubts & ~(Doubts.NotFitted | Doubts.Misfit);
        var estimate = new Estimate(frame.Number, posterior, step, Failure: null)
        {
            Faults = prepared.Faults,
            Doubts = doubts | Sceptic.OfMisfit(this, step),
        };
        return (estimate, run);
    }

    /// <summary>
    /// A model of the same rig with other complete settings. The parts can be kept if only the noise and the dynamics
    /// differ.
    /// </summary>
    internal Model With(Settings complete, bool keepParts = false) =>
        new(complete, _parts, FramePeriodSeconds, keepParts ? this : null, _calibration) { Doubts = Doubts };

    internal Model With(Settings complete, Calibration calibration) =>
        new(complete, _parts, FramePeriodSeconds, this, calibration) { Doubts = Doubts };

    internal static Model From(Settings complete, ModelParts parts, double framePeriodSeconds, Doubts doubts) =>
        new(complete, parts, framePeriodSeconds, donor: null, calibration: null) { Doubts = doubts };

    /// <summary>
    /// Builds a saved model again. Its states mean the same unless the expansion came out otherwise, as on another kind
    /// of processor.
    /// </summary>
    internal static (Model Model, bool StatesAgree) Restore(Settings complete, ModelState saved, RunOptions options)
    {
        var parts = new ModelParts(complete, pilot: [], options, saved.DerivedReadings);
        var model = new Model(complete, parts, saved.FramePeriodSeconds, donor: null, saved.Calibration)
        {
            Doubts = saved.Doubts,
        };
        double[] now = model.Space.Signature();
        bool statesAgree =
            saved.Signature.Length == now.Length
            && saved.Signature.Zip(now).All(pair => Math.Abs(pair.First - pair.Second) < 1e-5);
        return (model, statesAgree);
    }

    internal Tracker TrackerOfOneFrame(RunOptions options) =>
        new(this, Dynamics.Static, Settings.Filter with { IsForOneFrame = true }, options);

    internal FramePreparer CreatePreparer() => new(_parts.Channels, Settings.FullScaleVolts, _calibration);

    internal static ILikelihood Observe(IObserver observer, PreparedFrame frame, double correlation)
    {
        if (!frame.HasReadings)
            throw new InferenceException("there is no usable reading");
        return observer.Observe(frame.Frame, correlation)
            ?? throw new InferenceException("the readings have the wrong sign, or no likeness to a vessel's");
    }
}
