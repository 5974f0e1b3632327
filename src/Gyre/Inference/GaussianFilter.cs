using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Solvers;

namespace Gyre.Inference;

/// <summary>The iterated extended Kalman filter, with a line search, in square-root form.</summary>
/// <param name="initial">The belief about the first frame before its readings.</param>
/// <param name="dynamics">How the state moves between frames.</param>
/// <param name="options">What it does beyond the textbook; null for nothing.</param>
internal sealed class GaussianFilter(Gaussian initial, IDynamics dynamics, GaussianOptions? options = null) : IFilter, IRemembers
{
    private readonly GaussianUpdate _update = new(initial.Dimension, options ?? new GaussianOptions());
    private Gaussian _belief = initial;
    private double _agitation;

    // Each fit starts where the last was linearised, since the solver still has the derivatives there.
    private double[]? _linearisedAt;

    /// <inheritdoc/>
    public Belief Belief => _belief;

    /// <inheritdoc/>
    public FilterStep Update(double elapsedSeconds, ILikelihood likelihood, CancellationToken cancellation = default)
    {
        Func<double, Transition>? stepAt = _linearisedAt is null ? null : agitation => dynamics.Over(elapsedSeconds, _belief.Mean, agitation);
        (_belief, _linearisedAt, FilterStep step) = _update.Run(_belief, stepAt, _agitation, likelihood, _linearisedAt, cancellation);
        _agitation = step.Agitation;
        return step;
    }

    void IRemembers.Keep(Memo memo) =>
        (_belief, _agitation, _linearisedAt) = ((Gaussian)memo.Keep("belief", _belief), memo.Keep("agitation", _agitation), memo.Keep("linearised_at", _linearisedAt));
}
