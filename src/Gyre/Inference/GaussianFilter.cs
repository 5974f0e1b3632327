using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>A <see cref="GaussianFilter"/> between frames.</summary>
/// <param name="Gaussian">The belief.</param>
/// <param name="Agitation">That of the last step.</param>
/// <param name="LinearisedAt">Where the next fit starts, as it was solved last; null before the first.</param>
internal sealed record GaussianFilterState(Gaussian Gaussian, double Agitation, double[]? LinearisedAt)
    : FilterState(Gaussian, Agitation)
{
    /// <summary>Null if nothing is held. The root of its gain is the belief's.</summary>
    public Hold? Hold { get; init; }
}

/// <summary>
/// The iterated extended Kalman filter, with a line search, in square-root form. Its derivatives and its gain change
/// slowly and cost most, so it holds them while the frames allow. When it renews them depends on the frames alone.
/// </summary>
/// <param name="initial">The belief about the first frame before its readings.</param>
/// <param name="dynamics">How the state moves between frames.</param>
/// <param name="options">What it does beyond the textbook.</param>
internal sealed class GaussianFilter(Gaussian initial, IDynamics dynamics, GaussianOptions options) : IFilter
{
    private readonly GaussianUpdate _update = new(initial.Dimension, options);
    private readonly Lazy<CatchUp> _catchUp = new(() => new CatchUp(initial.Dimension));
    private GaussianFilterState _state = new(initial, Agitation: 0, LinearisedAt: null);

    /// <summary>The textbook filter.</summary>
    public GaussianFilter(Gaussian initial, IDynamics dynamics)
        : this(initial, dynamics, new GaussianOptions()) { }

    /// <inheritdoc/>
    public Belief Belief => _state.Belief;

    /// <inheritdoc/>
    public FilterState State
    {
        get => _state;
        set => _state = (GaussianFilterState)value;
    }

    /// <inheritdoc/>
    public FilterStep Update(double elapsedSeconds, ILikelihood likelihood, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        GaussianFilterState last = _state;
        Transition Over(double agitation) => dynamics.Over(elapsedSeconds, last.Belief.Mean, agitation);
        Func<double, Transition>? stepAt = last.LinearisedAt is null ? null : Over;

        (_state, FilterStep step) =
            options.Reaches is not null && likelihood is IHoldableLikelihood holdable
                ? new HeldUpdate(_update, _catchUp, options, last, holdable).Run(stepAt, cancellation)
                : _update.Run(last, stepAt, likelihood, held: null, cancellation);
        if (!_state.Gaussian.SharesRootWith(last.Gaussian))
            last.Gaussian.Memo?.Close();
        return step;
    }
}
