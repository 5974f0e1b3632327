using Gyre.Fields;
using Gyre.Inference;

namespace Gyre;

/// <summary>
/// How fast a filter must forget, however slow the field. An error that lasts can't be averaged away, and a filter
/// that tries grows sure of it.
/// </summary>
internal sealed class Forgetting(Model model, Filter settings)
{
    // Some memory is kept, so that each fit can start from the last.
    private const double MostLastingShare = 0.9;

    // A step in a volume counts as at least this many memories for a unit of the log-conductivity's variance.
    private const double AgePerVariance = 0.7;

    // Past so many readings a coordinate, each further one adds this age, up to a limit.
    private const double HarmlessReadings = 2;
    private const double AgePerReading = 0.07;
    private const double MostAgeOfCutTerms = 0.3;

    // A moving field parts from errors that stand still.
    private readonly double _standingAge =
        model.Settings.Dynamics.Kind is DynamicsKind.Swirl or DynamicsKind.Flow ? 0
        : settings.IsForEvidence ? AgeOfNoise(model)
        : Math.Max(AgeOfNoise(model), AgeOfCutTerms(model));

    /// <summary>The fewest memories that a step counts as, when the field has shown a share of the prior's s.d.</summary>
    public double LeastAge(double shown) => Math.Max(_standingAge, AgeOfUnseen(shown));

    // With a share ρ of the noise lasting, more than 1/ρ frames tell no more.
    private static double AgeOfNoise(Model model) =>
        -Math.Log(1 - Math.Min(MostLastingShare, model.Settings.Noise.LastingShare ?? 0));

    // Readings that far outnumber the coordinates see the terms that the state leaves out, which last as the field does.
    private static double AgeOfCutTerms(Model model)
    {
        double readingsEach = (double)model.Settings.Rig.IndependentReadings / model.Space.Dimension;
        return Math.Clamp(AgePerReading * (readingsEach - HarmlessReadings), 0, MostAgeOfCutTerms);
    }

    // What a volume hides adds an error at second order that lasts as long as the field, unless a flow takes it away.
    // The more uneven the field, the sooner earlier frames mislead more than they tell.
    private double AgeOfUnseen(double shown) =>
        model.Space.Volume is null || model.Dynamics.Flow is not null
            ? 0
            : Math.Min(1, AgePerVariance * Math.Pow(shown * model.Space.LogSd, 2));
}
