using Gyre.Rigs;

namespace Gyre.Inference;

/// <summary>The ways to carry the posterior from frame to frame.</summary>
public enum FilterKind
{
    /// <summary>The iterated extended Kalman filter: a thousand times faster.</summary>
    Gaussian,

    /// <summary>Tempered sequential Monte Carlo, as in the paper.</summary>
    Particle,
}

/// <summary>How a frame's likelihood is tempered in.</summary>
public enum Ladder
{
    /// <summary>Each stage goes as far as halves the effective number of particles.</summary>
    Adaptive,

    /// <summary>Equal steps, as in the paper.</summary>
    Linear,
}

/// <summary>The Gaussian about which Crank–Nicolson proposals are made.</summary>
public enum ProposalCentre
{
    /// <summary>The Gaussian (Laplace) fit to the posterior.</summary>
    Laplace,

    /// <summary>The prior, as in the paper. It needs hundreds of times more likelihoods on real frames.</summary>
    Prior,
}

/// <summary>How the particle filter samples a frame, and what it hands to the next.</summary>
public enum Sampler
{
    /// <summary>
    /// Each frame's modes are found and weighed. A Gaussian carries the bulk to the next frame, and the particles only
    /// correct its moments.
    /// </summary>
    Modal,

    /// <summary>The particles carry everything, as in the paper. They lose spread over many frames.</summary>
    Plain,
}

/// <summary>Which filter runs, and how.</summary>
public sealed record Filter
{
    private const double UsualResampleBelow = 0.7;
    private const double UsualPull = 0.5;

    /// <summary>The method.</summary>
    public FilterKind Kind { get; init; }

    /// <summary>The number of particles.</summary>
    public int Particles { get; init; } = 1000;

    /// <summary>How the particles are drawn, and carried on.</summary>
    /// <remarks>Null is modal, unless one of the settings that only the plain sampler has was changed.</remarks>
    public Sampler? Sampler { get; init; }

    /// <summary>How the likelihood is tempered in.</summary>
    public Ladder Ladder { get; init; }

    /// <summary>
    /// The linear ladder's number of stages; the adaptive ladder's limit, past which the frame fails.
    /// </summary>
    public int Stages { get; init; } = 100;

    /// <summary>
    /// The most moves offered to each particle after a resampling. They stop sooner once the particles have mixed.
    /// </summary>
    /// <remarks>
    /// Null allows 8 in a recording, and 48 for a frame alone. The last stage of a frame has five times as many.
    /// </remarks>
    public int? Moves { get; init; }

    /// <summary>Where proposals are centred, for particles and for MCMC.</summary>
    public ProposalCentre Proposal { get; init; }

    /// <summary>
    /// The particles are resampled when their effective number falls to this share, and at the last stage. 1 resamples
    /// at every stage.
    /// </summary>
    public double ResampleBelow { get; init; } = UsualResampleBelow;

    /// <summary>
    /// How far ancestors are pulled towards their mean before each frame, the lost variance being restored as Gaussian
    /// noise. 0 is the exact filter, whose spread shrinks in many dimensions; 1 replaces the prediction by a Gaussian.
    /// </summary>
    public double AncestorPull { get; init; } = UsualPull;

    /// <summary>
    /// The Gaussian filter holds its derivatives and its gain until the log-conductivity has moved this far, as an
    /// r.m.s. 0 renews them at every step.
    /// </summary>
    public double RenewBeyond { get; init; } = 0.12;

    /// <summary>Whether the run is to weigh settings, so that the dynamics must be taken as they are stated.</summary>
    internal bool IsForEvidence { get; init; }

    /// <summary>Whether the run is of one frame, which can be searched and sampled more thoroughly.</summary>
    internal bool IsForOneFrame { get; init; }

    internal bool IsPlain =>
        Sampler is { } sampler
            ? sampler == Inference.Sampler.Plain
            : (Ladder, Proposal, Moves, ResampleBelow, AncestorPull)
                is not
                (Ladder.Adaptive, ProposalCentre.Laplace, null, UsualResampleBelow, UsualPull);

    internal int MostMoves => Moves ?? (IsForOneFrame ? 48 : 8);

    internal void Validate()
    {
        SettingException.RequireBetween("filter.particles", Particles, 10, 200_000);
        SettingException.RequireBetween("filter.stages", Stages, 1, 100_000);
        SettingException.RequireBetween("filter.moves", Moves, 1, 100_000);
        SettingException.RequireBetween("filter.resample_below", ResampleBelow, 0.05, 1);
        SettingException.RequireBetween("filter.ancestor_pull", AncestorPull, 0, 1);
        SettingException.RequireBetween("filter.renew_beyond", RenewBeyond, 0, 0.3);
    }
}
