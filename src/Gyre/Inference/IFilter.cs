using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>What one update of a filter found and cost.</summary>
/// <param name="LogEvidence">The log density of this frame given those before it.</param>
/// <param name="Misfit">
/// The posterior r.m.s. of the residuals, in units of their s.d.: about 1 when the model fits.
/// </param>
/// <param name="Likelihoods">The number of forward solves.</param>
/// <param name="Stages">Tempering stages, or iterations of the Gaussian fit.</param>
/// <param name="FailedSolves">Forward solves that failed, and whose states were given no weight.</param>
public sealed record FilterStep(double LogEvidence, double Misfit, long Likelihoods, int Stages, long FailedSolves)
{
    /// <summary>
    /// How many times faster than usual the field was taken to change, at a jump and for a while after; 1 as a rule.
    /// </summary>
    public double Agitation { get; init; } = 1;

    /// <summary>Particles only: their least effective number at any stage.</summary>
    public double? EffectiveSize { get; init; }

    /// <summary>Particles only: the share of moves that were accepted.</summary>
    public double? Acceptance { get; init; }

    /// <summary>The Gaussian filter only: what it kept from earlier frames.</summary>
    internal Held Held { get; init; }

    /// <summary>The modal sampler only: counts the frame's modes, until the next frame is observed.</summary>
    internal Func<CancellationToken, Census>? TakeCensus { get; init; }
}

/// <summary>All that a filter carries from one frame to the next.</summary>
internal abstract record FilterState(Belief Belief, double Agitation);

/// <summary>Carries a belief about a state from frame to frame.</summary>
internal interface IFilter
{
    /// <summary>The belief after the last update that succeeded, or before any, the initial one.</summary>
    Belief Belief { get; }

    /// <summary>A filter that is given another's state goes on exactly as that one would.</summary>
    FilterState State { get; set; }

    /// <summary>Takes in one frame. If it throws, the filter is as it was.</summary>
    /// <param name="elapsedSeconds">The time since the last update that succeeded. The first update ignores it.</param>
    /// <param name="likelihood">The frame's likelihood.</param>
    /// <param name="cancellation">Abandons the update.</param>
    /// <exception cref="InferenceException">The frame could not be fitted.</exception>
    FilterStep Update(double elapsedSeconds, ILikelihood likelihood, CancellationToken cancellation = default);
}

/// <summary>A frame could not be fitted.</summary>
/// <param name="cause">Why not.</param>
public sealed class InferenceException(string cause) : Exception(cause);
