using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Fields;

/// <summary>Turns complete <see cref="Dynamics"/> into steps on a state space.</summary>
internal sealed class FieldDynamics(StateSpace space, Dynamics settings, double framePeriodSeconds) : IDynamics
{
    /// <summary>Contact impedances drift this many times more slowly than the field.</summary>
    private const double ContactSlowness = 20;

    private readonly Lazy<Rotation> _rotation = new(() => new Rotation(space.Expansion, space.Terms));

    // A swirl can't be followed beyond a fraction of a turn a frame.
    private double RateSdRadiansPerSecond => 0.5 / framePeriodSeconds;

    /// <summary>Null unless the dynamics are a flow.</summary>
    public FlowDynamics? Flow { get; } =
        settings.Kind == DynamicsKind.Flow ? new(space, settings, framePeriodSeconds) : null;

    /// <summary>For Brownian motion, the memory of the reverting field that changes as fast.</summary>
    public double MemorySeconds =>
        settings.Kind == DynamicsKind.Brownian
            ? 2 * space.LogSd * space.LogSd / settings.VariancePerSecond!.Value
            : settings.MemorySeconds!.Value;

    /// <summary>The belief about one frame alone, whose field has a share of the prior's s.d.</summary>
    public Gaussian Static(double spread = 1) => Gaussian.FromVariances(StaticVariances(spread));

    /// <summary>The belief about the first frame before its readings.</summary>
    public Gaussian Initial(double spread = 1) => Gaussian.FromVariances(InitialVariances(spread));

    public double[] InitialVariances(double spread = 1)
    {
        double[] variances = StaticVariances(spread);
        if (settings.Kind == DynamicsKind.Brownian)
        {
            double elapsedSeconds = framePeriodSeconds + (settings.OffsetSeconds ?? 0);
            variances.AsSpan(0, space.FieldCount).Fill(2 * elapsedSeconds / MemorySeconds);
        }
        if (space.HasRate && Flow is not null)
            variances[space.FieldCount] = Flow.InitialVariance;
        return variances;
    }

    /// <summary>About how alike two fields are when a time apart, from 1 down to 0.</summary>
    public double Correlation(double seconds) =>
        settings.Kind == DynamicsKind.None ? 0 : Math.Exp(-seconds / MemorySeconds);

    /// <summary>The swirl's rate in a state, counter-clockwise.</summary>
    public double TurnsPerSecond(double coordinate) =>
        settings.TurnsPerSecond ?? (RateSdRadiansPerSecond * coordinate / Math.Tau);

    /// <summary>The share of each term of the field that a step keeps.</summary>
    public double Kept(double seconds, double agitation, Renewal renewal) =>
        settings.Kind switch
        {
            DynamicsKind.None => 0,
            DynamicsKind.Brownian => 1,
            _ => Math.Exp(-Math.Clamp(agitation * seconds / MemorySeconds, renewal.LeastAge, 30)),
        };

    public Transition Over(double seconds, ReadOnlySpan<double> mean, double agitation = 1) =>
        Over(seconds, mean, agitation, Renewal.Plain);

    public Transition Over(double seconds, ReadOnlySpan<double> mean, double agitation, Renewal renewal)
    {
        if (settings.Kind == DynamicsKind.None)
            return new Transition(new double[space.Dimension], StaticVariances(renewal.FreshSd));

        double age = agitation * seconds / MemorySeconds;
        double kept = Kept(seconds, agitation, renewal);
        double contactKept = space.HoldsContacts ? 1 : Math.Exp(-age / ContactSlowness);
        double[] factors = Vectors.Filled(space.Dimension, 1);
        double[] variances = Vectors.Filled(space.Dimension, 2 * age);
        factors.AsSpan(space.FirstContact, space.ContactCount).Fill(contactKept);
        variances.AsSpan(space.FirstContact, space.ContactCount).Fill(1 - (contactKept * contactKept));
        List<Link> coreLinks = [];
        for (int first = space.FirstCore; first < space.FirstContact; first += Core.Coordinates)
        {
            double coreAge = seconds / settings.CoreMemorySeconds!.Value;
            double gain = Core.Step(coreAge, agitation, factors.AsSpan(first), variances.AsSpan(first));
            coreLinks.Add(new Link(first + Core.Rate, first + Core.Size, gain));
        }

        Transition Still() => new(new StillStep(factors, variances, [.. coreLinks]));
        if (settings.Kind == DynamicsKind.Brownian)
            return Still();

        // The level changes by as much as a reverting one would, but a lasting change in it, such as added salt, is not
        // pulled back.
        variances[0] = 2 * (1 - kept);
        factors.AsSpan(1, space.Terms).Fill(kept);
        variances.AsSpan(1, space.Terms).Fill(renewal.Variance(kept));

        if (Flow is not null)
            return Flow.Over(seconds, mean, agitation, renewal, still: (factors, variances, coreLinks));
        if (space.HasRate)
            variances[space.FieldCount] = RateVariance(mean[space.FieldCount], kept, agitation);
        if (settings.Kind != DynamicsKind.Swirl)
            return Still();

        (Matrix turn, double[] shift) = Turning(seconds, mean, factors);
        foreach (Link link in coreLinks)
            turn[link.From, link.To] = link.Weight;
        return new Transition(turn, shift, variances);
    }

    private double[] StaticVariances(double spread)
    {
        double[] variances = Vectors.Filled(space.Dimension, 1);
        variances.AsSpan(1, space.Terms).Fill(spread * spread);
        return variances;
    }

    // Within one memory, the rate may change by about its own size, or by enough to turn the field a few radians.
    // A jump frees it.
    private double RateVariance(double rate, double kept, double agitation)
    {
        double toTurnField = Math.Min(1, 5 / MemorySeconds / RateSdRadiansPerSecond);
        double reach = Math.Pow(toTurnField, 2) + Math.Pow(rate, 2);
        double freed = (agitation - 1) / (agitation + 100);
        return (0.5 * (1 - kept) * reach) + freed;
    }

    private (Matrix Map, double[] Offset) Turning(double seconds, ReadOnlySpan<double> mean, double[] factors)
    {
        double rate = space.HasRate ? mean[space.FieldCount] : 0;
        Matrix map = Matrix.Diagonal(factors);
        Matrix turn = _rotation.Value.By(Math.Tau * TurnsPerSecond(rate) * seconds);
        for (int i = 0; i < space.Terms; i++)
        {
            Vectors.Scale(turn[i], factors[1]);
            turn[i].CopyTo(map[1 + i][1..]);
        }

        // An error in the rate turns the mean field a little further, which is how the readings come to correct the
        // rate.
        var offset = new double[space.Dimension];
        if (space.HasRate)
        {
            var turned = new double[space.Terms];
            Dense.AddRows(turn, mean[1..], turned);
            Span<double> effect = map[space.FieldCount].Slice(1, space.Terms);
            _rotation.Value.AddChange(turned, RateSdRadiansPerSecond * seconds, effect);
            Vectors.AddScaled(offset.AsSpan(1, space.Terms), -rate, effect);
        }
        return (map, offset);
    }
}
