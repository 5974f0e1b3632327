using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// One frame's Gaussian fit, with the two decisions that go with it: whether the field has jumped, and when to check
/// the solver. The Gaussian filter takes its answer; the particle filter takes its decisions.
/// </summary>
internal sealed class GaussianUpdate(int dimension, GaussianOptions options)
{
    // A jump speeds the field's change up by the rung, as often as the evidence pays the price of each.
    private const double JumpRung = 6;
    private const double JumpLogOdds = 4;
    private const double MostAgitation = 1e6;

    private const int MostChecks = 4;

    private static readonly GaussianOptions Afresh = new();

    private GaussianFit _best = new(dimension);
    private GaussianFit? _spare;

    /// <summary>Half of a frame's agitation carries over, as events last a while.</summary>
    public static double AgitationAfter(double lastAgitation) => Math.Max(1, lastAgitation / 2);

    /// <summary>Updates a belief.</summary>
    /// <param name="last">The last frame's posterior, or the first frame's prior, with any state near the answer.</param>
    /// <param name="stepAt">The step to this frame at an agitation; null for the first frame.</param>
    /// <param name="likelihood">The frame's likelihood.</param>
    /// <param name="held">Derivatives for the first step, in place of those at the start.</param>
    /// <param name="cancellation">Abandons the update.</param>
    public (GaussianFilterState State, FilterStep Step) Run(
        GaussianFilterState last,
        Func<double, Transition>? stepAt,
        ILikelihood likelihood,
        HeldDerivatives? held,
        CancellationToken cancellation
    )
    {
        Gaussian previous = last.Gaussian;
        double[]? start = last.LinearisedAt;
        int iterations = 0;
        int solves = 0;
        bool TryFit(GaussianFit fit, double agitation, double[]? from)
        {
            Transition? transition = stepAt?.Invoke(agitation);
            if (!fit.TryPredict(previous.Root, transition))
                return false;

            double[] mean = transition?.MoveState(previous.Mean) ?? previous.Mean.ToArray();
            bool fitted = transition is { ForgetsEverything: false }
                ? fit.TryFit(mean, likelihood, from, from is null ? null : held, options, cancellation)
                : fit.TryFit(mean, likelihood, start: null, held: null, Afresh, cancellation);
            iterations += fit.Iterations;
            solves += fit.Solves;
            return fitted;
        }

        double agitation = AgitationAfter(last.Agitation);
        double price = 0;
        bool settled = TryFit(_best, agitation, start) || (start is not null && TryFit(_best, agitation, from: null));
        if (!settled)
            throw new InferenceException("no field near the prior gives such readings");

        bool mayJump = options.AllowJumps && stepAt is not null;
        while (mayJump && _best.IsSurprising && agitation < MostAgitation)
        {
            _spare ??= new GaussianFit(dimension);
            bool jumpPays =
                TryFit(_spare, JumpRung * agitation, start ?? _best.LinearisedAt)
                && _spare.LogEvidence > _best.LogEvidence + JumpLogOdds;
            if (!jumpPays)
                break;
            (_best, _spare) = (_spare, _best);
            agitation *= JumpRung;
            price += JumpLogOdds;
        }

        for (int checks = 0; checks < MostChecks && likelihood is ICheckableLikelihood checkable; checks++)
        {
            bool justJumped = price > 0 && checks == 0;
            if (!(checkable.IsCheckDue || justJumped || checkable.HasOutrunCheck(_best.LinearisedAt)))
                break;
            checkable.CheckAt(_best.LinearisedAt);
            if (!_best.TryResume(likelihood, cancellation))
                throw new InferenceException("the fit did not settle once it was checked against the fine mesh");
            iterations += _best.Iterations;
            solves += _best.Solves;
        }
        var step = new FilterStep(
            LogEvidence: _best.LogEvidence - price,
            Misfit: Math.Sqrt(_best.ChiSquare / likelihood.ReadingCount),
            Likelihoods: solves,
            Stages: iterations,
            FailedSolves: 0
        )
        {
            Agitation = agitation,
        };
        return (new GaussianFilterState(_best.Posterior(), agitation, _best.LinearisedAt), step);
    }

    /// <summary>The gain of the last update, given the posterior that it made.</summary>
    public Gain GainOf(Gaussian posterior) => _best.GainOf(posterior.Root);

    /// <summary>The gain for the next frame under given derivatives; null if there is none.</summary>
    public Gain? GainFor(Gaussian previous, Transition transition, Matrix jacobian) =>
        _best.TryPredict(previous.Root, transition) ? _best.GainFor(jacobian, options.HeldCoordinates) : null;
}
