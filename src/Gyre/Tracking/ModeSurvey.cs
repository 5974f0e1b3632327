using Gyre.Inference;

namespace Gyre;

/// <summary>One of the distinct fields that explain a frame.</summary>
/// <param name="Weight">Its share of the posterior.</param>
/// <param name="Peak">The Gaussian about its likeliest field.</param>
/// <param name="Misfit">The r.m.s. residual of that field, in units of the residuals' s.d.</param>
public sealed record Mode(double Weight, Posterior Peak, double Misfit);

/// <summary>The modes of one frame's posterior.</summary>
/// <param name="Modes">The heaviest first. Their weights add up to 1.</param>
/// <param name="Starts">The number of starts from which peaks were sought.</param>
/// <param name="IsRugged">
/// Whether there are too many modes to list. These are then the ones that a few dozen draws belong to, and their
/// weights are rough.
/// </param>
public sealed record ModeSurvey(IReadOnlyList<Mode> Modes, int Starts, bool IsRugged)
{
    /// <summary>The census of a posterior's modes.</summary>
    internal static ModeSurvey Of(Census census, Model model, Posterior whole)
    {
        Mode ModeOf(WeighedPeak peak) =>
            new(
                peak.Weight,
                new Posterior(model, peak.Belief, whole.TimeSeconds) { Spread = whole.Spread },
                peak.Misfit
            );
        return new ModeSurvey([.. census.Modes.Select(ModeOf)], census.Starts, census.IsRugged);
    }
}
