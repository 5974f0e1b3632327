using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre;

/// <summary>One frame's update, with what it showed of the field's spread.</summary>
/// <param name="Step">That of the fit that was kept, with the cost of them all.</param>
/// <param name="Renewal">What the step did to the field.</param>
/// <param name="Strain">How far the field is from zero, in units of what the prior allows at most.</param>
internal sealed record SpreadStep(FilterStep Step, Renewal Renewal, double Strain);

/// <summary>
/// A model's filter, under a prior whose s.d. may follow the frames. No one s.d. is honest both for plain liquid and
/// for a vessel with solids in it, and a recording may go from the one to the other. A frame that shows more than was
/// allowed is fitted again under a wider prior; the prior narrows only as the field is renewed.
/// </summary>
internal sealed class SpreadFilter : IDynamics
{
    // Real fields are calm in most places and strong in a few, so their r.m.s. understates what a place may hold.
    private const double Margin = 3.5;

    // A prior that is far wider than the field makes a flow seem slower than it is.
    private const double MarginInFlow = 1.5;

    // The prior's s.d. may be off by this factor before a frame is fitted again, and so many times.
    private const double Tolerance = 1.3;
    private const int MostRefits = 3;

    // The usual spread is an average over this many memories.
    private const double UsualMemories = 5;

    // A held covariance does not narrow with the prior, which may drift from it by this share.
    private const double MostHeldDrift = 0.02;

    private readonly Model _model;
    private readonly Func<double, IFilter> _start;
    private readonly double _leastSpread;
    private readonly Forgetting _forgetting;
    private IFilter _filter;
    private Renewal _renewal = Renewal.Plain;

    /// <param name="model">The model.</param>
    /// <param name="initial">The belief about the first frame, given the field's spread.</param>
    /// <param name="settings">Which filter to run.</param>
    /// <param name="options">The seed and the threads.</param>
    public SpreadFilter(Model model, Func<double, Gaussian> initial, Filter settings, RunOptions options)
    {
        _model = model;
        bool allowJumps = model.Settings.Dynamics.Jumps == true;
        _start = spread =>
            settings.Kind == FilterKind.Gaussian
                ? new GaussianFilter(initial(spread), this, OptionsFor(model, settings))
                : new ParticleFilter(
                    initial(spread),
                    this,
                    settings,
                    new RandomSource(options.Seed),
                    options.Threads,
                    allowJumps
                )
                {
                    HeldCoordinates = model.Space.HeldCoordinates,
                };
        _filter = _start(1);
        _leastSpread = Math.Min(1, model.Settings.Prior.LeastLogSd / model.Space.LogSd ?? 1);
        _forgetting = new Forgetting(model, settings);
    }

    public FilterState State
    {
        get => _filter.State;
        set => _filter.State = value;
    }

    public Spread Spread { get; set; } = Spread.Full;

    /// <summary>A state near the mean: for the Gaussian filter, the one that the solver has already solved.</summary>
    public ReadOnlySpan<double> Centre => (State as GaussianFilterState)?.LinearisedAt ?? State.Belief.Mean;

    Transition IDynamics.Over(double seconds, ReadOnlySpan<double> mean, double agitation) =>
        _model.Dynamics.Over(seconds, mean, agitation, _renewal);

    /// <summary>Takes in one frame. If it can't be fitted, the filter is as it was.</summary>
    /// <param name="elapsedSeconds">The time since the last frame; null for the first.</param>
    /// <param name="likelihood">The frame's likelihood.</param>
    /// <param name="allow">Told before each fit the spread that is allowed, and that which has been shown.</param>
    /// <param name="cancellation">Abandons the update.</param>
    /// <exception cref="InferenceException">The frame could not be fitted.</exception>
    public SpreadStep Update(
        double? elapsedSeconds,
        ILikelihood likelihood,
        Action<double, double> allow,
        CancellationToken cancellation
    )
    {
        FilterState before = State;
        Attempt Fit(double freshSd, double widenTo, double shown)
        {
            double widening = Math.Max(0, (widenTo * widenTo) - (Spread.Allowed * Spread.Allowed));
            _renewal = new Renewal(freshSd, widening, _forgetting.LeastAge(Math.Min(shown, Spread.Allowed)));
            if (elapsedSeconds is null)
                _filter = _start(freshSd);
            else
                State = before;
            double expected = _renewal.SdAfter(Spread.Allowed, Kept(elapsedSeconds, agitation: 1));
            allow(expected, Math.Min(expected, shown));
            FilterStep step = _filter.Update(elapsedSeconds ?? 0, likelihood, cancellation);
            double allowed = _renewal.SdAfter(Spread.Allowed, Kept(elapsedSeconds, step.Agitation));
            return Measure(step, allowed);
        }

        bool startsAfresh = Kept(elapsedSeconds, agitation: 1) == 0;
        Attempt best;
        try
        {
            best = Fit(
                Math.Min(Spread.Allowed, Wanted(Spread.Shown)),
                widenTo: 0,
                Math.Max(Spread.Shown, Spread.Usual)
            );
        }
        catch (InferenceException) when (_leastSpread < 1 && Spread.Allowed < 1)
        {
            best = Fit(freshSd: 1, widenTo: 1, shown: 1);
        }

        for (int refits = 0; refits < MostRefits; refits++)
        {
            double wanted = Wanted(best.Shown);
            bool isTooWide = startsAfresh && best.Allowed > Tolerance * wanted;
            if (!isTooWide && wanted <= Tolerance * best.Allowed)
                break;
            try
            {
                best = Fit(wanted, wanted, best.Shown).After(best);
            }
            catch (InferenceException)
            {
                break;
            }
        }

        State = best.State;
        double remembered = Math.Pow(Kept(elapsedSeconds, agitation: 1, Renewal.Plain), 1 / UsualMemories);
        double usual = Math.Sqrt(double.Lerp(best.Shown * best.Shown, Spread.Usual * Spread.Usual, remembered));
        double allowedNow = _leastSpread < 1 ? best.Allowed : 1;
        double allowedByGain = best.Step.Held == Held.Gain ? Spread.AllowedByGain : allowedNow;
        Spread = new Spread(allowedNow, best.Shown, usual) { AllowedByGain = allowedByGain };
        if (Math.Abs(allowedNow - allowedByGain) > MostHeldDrift * allowedNow && State is GaussianFilterState state)
            State = state with { Hold = state.Hold! with { IsExpired = true } };
        return new SpreadStep(best.Step, best.Renewal, best.Strain);
    }

    private double Wanted(double shown) =>
        Math.Clamp(
            (_model.Settings.Dynamics.Kind == DynamicsKind.Flow ? MarginInFlow : Margin) * shown,
            _leastSpread,
            1
        );

    private double Kept(double? elapsedSeconds, double agitation, Renewal? renewal = null) =>
        elapsedSeconds is { } seconds ? _model.Dynamics.Kept(seconds, agitation, renewal ?? _renewal) : 0;

    private Attempt Measure(FilterStep step, double allowed)
    {
        // A Brownian field has no lasting spread to measure against.
        (double shown, double strain) =
            _model.Settings.Dynamics.Kind == DynamicsKind.Brownian ? (1, 1) : _model.Gauge.Read(State.Belief, allowed);

        // Round a core, fine ripples take up the error of its soft edge, and say nothing against the prior.
        return new Attempt(State, step, _renewal, allowed, shown, _model.Space.HasCore ? shown : strain);
    }

    // Realigning costs a fifth of a frame. Where one ring has plentiful readings, the contacts are not free and there is no
    // core, it changes nothing measurable.
    private static Realign RealignFor(Model model)
    {
        StateSpace space = model.Space;
        bool fewReadings = model.Settings.Rig.IndependentReadings < 0.7 * space.Dimension;
        bool freeContacts = space.ContactCount > 0 && !space.HoldsContacts;
        bool moves = model.Settings.Dynamics.Kind is DynamicsKind.Swirl or DynamicsKind.Flow;
        if (fewReadings && !moves && space.Volume is null)
            return Realign.ByStaticPrior;
        return space.HasCore || space.Volume is not null || fewReadings || freeContacts
            ? Realign.ByPrediction
            : Realign.Never;
    }

    private static GaussianOptions OptionsFor(Model model, Filter settings)
    {
        StateSpace space = model.Space;

        // While a swirl's rate is in doubt the least change can tip it, and its gain can't be held in any case.
        Dynamics dynamics = model.Settings.Dynamics;
        bool holds =
            settings.RenewBeyond > 0
            && dynamics is not ({ Kind: DynamicsKind.None } or { Kind: DynamicsKind.Swirl, EstimatesRate: true });
        var ruler = new StateRuler(space, model.Sections, model.Settings.Rig);
        return new GaussianOptions
        {
            AllowJumps = model.Settings.Dynamics.Jumps == true,
            HeldCoordinates = space.HeldCoordinates,
            Realign = RealignFor(model),
            Reaches = holds ? (from, to) => ruler.Between(from, to) / settings.RenewBeyond : null,
        };
    }

    private sealed record Attempt(
        FilterState State,
        FilterStep Step,
        Renewal Renewal,
        double Allowed,
        double Shown,
        double Strain
    )
    {
        public Attempt After(Attempt earlier) =>
            this with
            {
                Step = Step with { Likelihoods = Step.Likelihoods + earlier.Step.Likelihoods },
            };
    }
}
