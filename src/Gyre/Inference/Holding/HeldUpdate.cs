using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>What an update kept from earlier frames.</summary>
internal enum Held
{
    Nothing,
    Derivatives,
    Gain,
}

/// <summary>
/// One frame of a filter that holds what it can: the gain, or else the derivatives with a new gain, or else nothing.
/// </summary>
internal sealed class HeldUpdate(
    GaussianUpdate update,
    Lazy<CatchUp> catchUp,
    GaussianOptions options,
    GaussianFilterState last,
    IHoldableLikelihood likelihood
)
{
    // A held gain's step is near enough to renew at, unchecked, if it is no more than this many reaches long.
    private const double LongestFirstStep = 1.5;

    private Gaussian? _caughtUp;
    private HeldFit? _fit;

    private Gaussian CaughtUp =>
        _caughtUp ??= last.Hold is { Frames: > 0 } hold ? catchUp.Value.Of(last.Gaussian, hold) : last.Gaussian;

    /// <param name="stepAt">The step to this frame at an agitation; null for the first frame.</param>
    /// <param name="cancellation">Abandons the update.</param>
    public (GaussianFilterState State, FilterStep Step) Run(
        Func<double, Transition>? stepAt,
        CancellationToken cancellation
    )
    {
        Transition? calm = stepAt?.Invoke(1);
        bool isCalm = calm is { ForgetsEverything: false } && GaussianUpdate.AgitationAfter(last.Agitation) == 1;
        if (isCalm && last.Hold is { } hold && TryHold(hold, calm!) is { } held)
            return held;

        bool putsOff = isCalm && _caughtUp is null && last.Hold?.MayPutOff(likelihood.Weighting, calm!.Still) == true;
        (double[]? start, HeldDerivatives? derivatives) = StartOfRenewal();
        (GaussianFilterState state, FilterStep step) = update.Run(
            last with
            {
                Gaussian = putsOff ? last.Gaussian : CaughtUp,
                LinearisedAt = start,
            },
            stepAt is null ? null : agitation => agitation == 1 ? calm! : stepAt(agitation),
            likelihood,
            derivatives,
            cancellation
        );

        var next = new Hold(update.GainOf(state.Gaussian), state.LinearisedAt!, likelihood.Weighting, calm?.Still);
        if (step.Agitation == 1 && last.Hold is { } before)
            next = before.Renewed(next) with { Frames = putsOff ? before.Frames : 0 };
        step = step with { Likelihoods = step.Likelihoods + (_fit?.Solves ?? 0) - (_fit is null ? 0 : 1) };
        return (state with { Gaussian = state.Gaussian.WithMemo(), Hold = next }, step);
    }

    // A check that is due comes first where it can, which saves fitting again after it.
    private (double[]? Start, HeldDerivatives? Derivatives) StartOfRenewal()
    {
        if (last.Hold is not { } hold)
            return (last.LinearisedAt, null);
        if (_fit is null || !(options.Reaches!(last.LinearisedAt!, _fit.Mean) <= LongestFirstStep))
            return (last.LinearisedAt, DerivativesOf(hold));

        if (likelihood is ICheckableLikelihood { IsCheckDue: true } checkable)
            checkable.CheckAt(_fit.Mean);
        HeldDerivatives? old =
            options.Realign != Realign.Never ? DerivativesOf(hold) : new(hold.DerivativesAt, Jacobian: default);
        return (_fit.Mean, old is null ? null : old with { StepLength = _fit.Length });
    }

    private (GaussianFilterState, FilterStep)? TryHold(Hold hold, Transition transition)
    {
        bool IsInReach(double[] state) => options.Reaches!(hold.DerivativesAt, state) <= 1;
        double[] priorMean = transition.MoveState(last.Belief.Mean);
        HeldFit Start(Gain gain) => new(gain, priorMean, last.LinearisedAt!, likelihood);

        // Even a gain that no longer serves shows where the frame lies, which saves making one in vain.
        _fit = hold.Weighting == likelihood.Weighting ? Start(hold.Gain) : null;
        if (!IsInReach(_fit?.Mean ?? last.LinearisedAt!))
            return null;

        bool holdsGain = hold.Serves(likelihood.Weighting, transition.Still);
        if (holdsGain)
        {
            hold = hold.After(transition.Still!);
        }
        else
        {
            if (
                DerivativesOf(hold) is not { } held
                || update.GainFor(CaughtUp, transition, held.Jacobian) is not { } gain
            )
                return null;
            hold = hold.Renewed(new Hold(gain, hold.DerivativesAt, likelihood.Weighting, transition.Still));
            _fit = Start(gain);
        }

        HeldFit fit = _fit!;
        if (!TrySettle(fit, IsInReach))
            return null;

        Gaussian belief = holdsGain
            ? last.Gaussian.MovedTo(fit.Mean)
            : new Gaussian(fit.Mean, hold.Gain.Root).WithMemo();
        double misfit = Math.Sqrt(fit.ChiSquare / likelihood.ReadingCount);
        var step = new FilterStep(fit.LogEvidence, misfit, fit.Solves, Stages: fit.Solves, FailedSolves: 0)
        {
            Held = holdsGain ? Held.Gain : Held.Derivatives,
        };
        return (new GaussianFilterState(belief, Agitation: 1, fit.SolvedAt) { Hold = hold }, step);
    }

    // A surprise may be a jump, and a check may change how the readings are weighed. Either needs a renewal.
    private bool TrySettle(HeldFit fit, Func<double[], bool> isInReach)
    {
        if (!fit.TrySettle(isInReach) || fit.IsSurprising)
            return false;
        if (likelihood is not ICheckableLikelihood checkable)
            return true;
        if (!checkable.IsCheckOverdue && !checkable.HasOutrunCheck(fit.SolvedAt))
            return true;

        Weighting before = likelihood.Weighting;
        checkable.CheckAt(fit.SolvedAt);
        if (likelihood.Weighting != before)
            return false;
        fit.Step();
        return fit.TrySettle(isInReach) && !checkable.HasOutrunCheck(fit.SolvedAt);
    }

    private HeldDerivatives? DerivativesOf(Hold hold)
    {
        if (hold.Weighting == likelihood.Weighting)
            return new HeldDerivatives(hold.DerivativesAt, hold.Gain.Jacobian);
        var linear = new Linearisation(hold.DerivativesAt.Length, isTransient: true);
        return likelihood.TryLinearise(hold.DerivativesAt, linear)
            ? new HeldDerivatives(hold.DerivativesAt, linear.Jacobian)
            : null;
    }
}
