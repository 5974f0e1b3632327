using Gyre.Numerics;

namespace Gyre.Fields;

/// <summary>Turns complete <see cref="Dynamics"/> into steps on a state space.</summary>
internal sealed class FieldDynamics(StateSpace space, Dynamics settings, double framePeriodSeconds) : IDynamics
{
    /// <summary>The belief about the first frame before its readings.</summary>
    public Gaussian Initial() => Gaussian.FromVariances(Vectors.Filled(
        space.Dimension, settings.Kind == DynamicsKind.Brownian ? BrownianVariance(framePeriodSeconds + (settings.OffsetSeconds ?? 0)) : 1));

    public Transition Over(double seconds, ReadOnlySpan<double> mean)
    {
        (double factor, double variance) = settings.Kind == DynamicsKind.Brownian ? (1, BrownianVariance(seconds)) : (0, 1);
        return new Transition(Vectors.Filled(space.Dimension, factor), Vectors.Filled(space.Dimension, variance));
    }

    private double BrownianVariance(double seconds) => settings.VariancePerSecond!.Value * seconds / (space.LogSd * space.LogSd);
}
