using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// A <see cref="ParticleFilter"/> between frames. The count of updates picks the next one's random stream.
/// </summary>
internal sealed record ParticleFilterState(Belief Belief, double Agitation, long Updates)
    : FilterState(Belief, Agitation)
{
    /// <summary>The posterior's moments, with less noise than the particles' own; null for the plain sampler.</summary>
    public Gaussian? Carried { get; init; }

    public Gaussian Moments => Carried ?? Belief.ToGaussian();
}

/// <summary>
/// The tempered particle filter. Under the modal sampler, a frame's prior is the Gaussian with the last posterior's
/// moments, pushed through the dynamics. Under the plain one, each particle's is a Gaussian about its ancestor.
/// A seed gives the same numbers on any number of threads.
/// </summary>
internal sealed class ParticleFilter : IFilter
{
    private readonly IDynamics _dynamics;
    private readonly Filter _settings;
    private readonly RandomSource _random;
    private readonly int _threads;
    private readonly bool _allowJumps;
    private readonly GaussianUpdate _scout;
    private ParticleFilterState _state;

    /// <summary>Starts a filter.</summary>
    /// <param name="initial">The belief about the first frame before its readings.</param>
    /// <param name="dynamics">How the state moves between frames.</param>
    /// <param name="settings">The number of particles, the ladder and the moves.</param>
    /// <param name="random">The source of every draw.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="allowJumps">
    /// Whether a frame may change far more than the dynamics say, where its readings demand it.
    /// </param>
    public ParticleFilter(
        Gaussian initial,
        IDynamics dynamics,
        Filter settings,
        RandomSource random,
        int threads = 1,
        bool allowJumps = false
    )
    {
        settings.Validate();
        _state = new ParticleFilterState(initial, Agitation: 0, Updates: 0);
        _dynamics = dynamics;
        _settings = settings;
        _random = random;
        _threads = threads;
        _allowJumps = allowJumps;
        _scout = new GaussianUpdate(initial.Dimension, new GaussianOptions { AllowJumps = allowJumps });
    }

    /// <summary>As <see cref="GaussianOptions.HeldCoordinates"/>. The plain sampler holds none.</summary>
    public int HeldCoordinates { get; init; }

    /// <inheritdoc/>
    public Belief Belief => _state.Belief;

    /// <inheritdoc/>
    public FilterState State
    {
        get => _state;
        set => _state = (ParticleFilterState)value;
    }

    /// <inheritdoc/>
    public FilterStep Update(double elapsedSeconds, ILikelihood likelihood, CancellationToken cancellation = default)
    {
        Func<double, Transition>? stepAt =
            _state.Updates == 0 ? null : agitation => _dynamics.Over(elapsedSeconds, Belief.Mean, agitation);

        // A Gaussian fit goes ahead where there is something to decide: whether the field jumped, and where to check
        // the solver.
        FilterStep? scouted =
            _allowJumps || likelihood is ICheckableLikelihood { IsCheckDue: true }
                ? _scout
                    .Run(
                        new(_state.Moments, _state.Agitation, LinearisedAt: null),
                        stepAt,
                        likelihood,
                        held: null,
                        cancellation
                    )
                    .Step
                : null;
        double agitation = scouted?.Agitation ?? 1;

        Transition? transition = stepAt?.Invoke(agitation);
        RandomSource random = _random.Split(_state.Updates);
        (Sample particles, Gaussian? carried, FilterStep step) = _settings.IsPlain
            ? UpdatePlainly(transition, likelihood, random, cancellation)
            : UpdateByModes(transition, likelihood, random, cancellation);

        _state = new ParticleFilterState(particles, agitation, _state.Updates + 1) { Carried = carried };
        return step with { Agitation = agitation, Likelihoods = step.Likelihoods + (scouted?.Likelihoods ?? 0) };
    }

    private (Sample, Gaussian?, FilterStep) UpdateByModes(
        Transition? transition,
        ILikelihood likelihood,
        RandomSource random,
        CancellationToken cancellation
    )
    {
        Gaussian prior = transition?.Push(_state.Moments) ?? (Gaussian)Belief;

        // What the first frame makes of the held coordinates stays for good, and so would its noise.
        var update = new ModalUpdate(_settings, new Landscape(prior, likelihood), _threads, cancellation)
        {
            IsLasting = transition is null && HeldCoordinates > 0,
        };
        (Sample particles, Gaussian moments, FilterStep step) = update.Run(random);
        if (HeldCoordinates == 0 || transition is not { ForgetsEverything: false })
            return (particles, moments, step);
        var held = new HeldMarginal(moments, prior, HeldCoordinates);
        return (held.Restore(particles), held.Restored, step);
    }

    private (Sample, Gaussian?, FilterStep) UpdatePlainly(
        Transition? transition,
        ILikelihood likelihood,
        RandomSource random,
        CancellationToken cancellation
    )
    {
        MixturePrior prior = transition is null
            ? MixturePrior.Of((Gaussian)Belief)
            : Predict((Sample)Belief, transition);
        var update = new TemperedUpdate(_settings, prior, likelihood, _threads, cancellation);
        (Population particles, FilterStep step) = update.Run(random);
        return (new Sample(particles.States), null, step);
    }

    // The prediction is a mixture of Gaussians with the same mean and covariance whatever the pull.
    private MixturePrior Predict(Sample last, Transition transition)
    {
        var moved = new Sample(transition.MoveStates(last.States));
        double kept = 1 - _settings.AncestorPull;
        Matrix covariance = moved.Covariance();
        Matrix root = new(moved.Dimension, moved.Dimension);
        for (int i = 0; i < covariance.Rows; i++)
            Vectors.Scale(covariance[i], 1 - (kept * kept));
        transition.AddNoiseTo(covariance);
        if (!Dense.TryRoot(covariance, root))
            throw new InferenceException("the particles' covariance is not finite");
        Matrix centres = Matrix.From(moved.States.Rows, moved.Dimension, (i, j) =>
            moved.Mean[j] + (kept * (moved.States[i, j] - moved.Mean[j]))
        );
        return new MixturePrior(centres, root);
    }
}
