using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre;

/// <summary>What is believed about the field at one time. It never changes.</summary>
public sealed class Posterior
{
    private readonly Model _model;
    private readonly Posterior? _origin;
    private readonly WeakReference<VolumeBelief?>? _volume;

    /// <param name="model">The model.</param>
    /// <param name="belief">The belief.</param>
    /// <param name="timeSeconds">The time that it is about.</param>
    /// <param name="origin">For a forecast, the posterior that it was made from.</param>
    internal Posterior(Model model, Belief belief, double timeSeconds, Posterior? origin = null)
    {
        _model = model;
        _origin = model.Sections is null ? null : origin;
        _volume = model.Sections is null ? null : new(null);
        Belief = belief;
        TimeSeconds = timeSeconds;
        Core =
            model.Space.HasCore && model.Sections is null
                ? CoreBelief.Of(belief, model.Space.FirstCore, origin?.Core?.Absent)
                : null;
    }

    /// <summary>The belief about the state, whose coordinates are standard normal under the static prior.</summary>
    public Belief Belief { get; }

    /// <summary>The time that it is about.</summary>
    public double TimeSeconds { get; }

    /// <summary>The s.d. of the log-conductivity that the prior allowed at this time.</summary>
    public double PriorLogSd => Spread.Allowed * _model.Space.LogSd;

    /// <summary>Null in a volume, which has one for each height.</summary>
    internal CoreBelief? Core { get; }

    /// <summary>Null unless the rig is a volume. It doubles the belief's size, so a smoother's window does not hold it.</summary>
    internal VolumeBelief? Volume
    {
        get
        {
            if (_volume is null)
                return null;
            if (!_volume.TryGetTarget(out VolumeBelief? volume))
                _volume.SetTarget(
                    volume = new VolumeBelief(_model.Sections!, (Gaussian)Belief, Spread.AllowedByGain, _origin?.Volume)
                );
            return volume;
        }
    }

    internal Spread Spread { get; init; } = Spread.Full;

    /// <summary>The conductivity at a point. For many points or many frames, use an <see cref="Imager"/>.</summary>
    public PointEstimate At(double xMetres, double yMetres) => At([new Point(xMetres, yMetres)])[0];

    /// <summary>The conductivity at several points. In a volume they are at the height of the middle slice.</summary>
    public IReadOnlyList<PointEstimate> At(IEnumerable<Point> points) =>
        In(points.Select(point => new Position(point, _model.Settings.Rig.MiddleSliceMetres)));

    /// <summary>The conductivity at several places. For many frames, use a <see cref="PlaceReader"/>.</summary>
    public IReadOnlyList<PointEstimate> In(IEnumerable<Position> places) => new PlaceReader(_model, places).Read(this);

    /// <summary>The core at a height; null unless the prior allows one.</summary>
    public CoreSection? CoreAt(double zMetres)
    {
        Vessel vessel = _model.Settings.Rig.Vessel;
        CoreBelief? core =
            _model.Space.HasCore && Volume is { } volume ? volume.At(volume.Sections.At(zMetres)).Core : Core;
        return core is { } believed ? CoreSection.Of(believed, vessel.SizeMetres * vessel.ScaleAt(zMetres)) : null;
    }

    /// <summary>
    /// Splits a sample into equal runs of draws, such as the chains of <see cref="Model.Sample"/>. A Gaussian stays
    /// whole.
    /// </summary>
    public IReadOnlyList<Posterior> Split(int parts)
    {
        if (Belief is not Sample sample)
            return [this];

        Posterior Part(int part)
        {
            int rows = sample.States.Rows / parts;
            return With(new Sample(sample.States.RowRange(part * rows, rows)));
        }
        return [.. Enumerable.Range(0, parts).Select(Part)];
    }

    /// <summary>
    /// Each electrode's contact impedance: its posterior median, or the value given. Empty for the collocation solver.
    /// </summary>
    public IReadOnlyList<double> ContactsOhmSquareMetres() => _model.Space.ContactsAt(Belief.Mean);

    /// <summary>Computes each of <see cref="Model.Indices"/> with its interval.</summary>
    public IndexValues Indices() =>
        Volume is { } volume ? _model.VolumeIndices.Evaluate(volume) : _model.IndexEvaluator.Evaluate(Belief, Core);

    /// <summary>
    /// The posterior predictive: this belief pushed through the dynamics. The field returns to the spread that it has
    /// shown, where that is less than the prior's.
    /// </summary>
    public Posterior Forecast(double seconds)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(seconds);
        var random = new RandomSource(BitConverter.DoubleToInt64Bits(Belief.Mean[^1]));
        var renewal = new Renewal(Spread.Expected);
        Belief later = _model.Dynamics.Over(seconds, Belief.Mean, agitation: 1, renewal).Push(Belief, random);
        double allowed = renewal.SdAfter(Spread.Allowed, _model.Dynamics.Kept(seconds, agitation: 1, renewal));
        return new Posterior(_model, later, TimeSeconds + seconds, origin: this)
        {
            Spread = Spread with { Allowed = allowed, AllowedByGain = allowed },
        };
    }

    /// <summary>The liquid, without any core, all over where the electrodes are, with weights that average it.</summary>
    internal (PointEstimate[] Field, double[] Weights) Overview()
    {
        Rig rig = _model.Settings.Rig;
        (Point[] points, double[] weights) = rig.Vessel.Quadrature(rig.Vessel.SizeMetres / 8);
        if (Volume is not { } volume)
            return (new FieldProbe(_model.Space, points).Read(Belief, spread: Spread.Allowed), weights);

        (Position Place, double Weight)[] nodes =
        [
            .. from z in rig.SliceHeightsMetres
            from node in points.Zip(weights)
            let place = rig.Vessel.At(node.First, z)
            where rig.Vessel.Holds(place)
            select (place, node.Second),
        ];
        var probe = new VolumeProbe(rig.Vessel, volume.Sections, [.. nodes.Select(node => node.Place)]);
        double total = nodes.Sum(node => node.Weight);
        return (probe.Read(volume, withCore: false), [.. nodes.Select(node => node.Weight / total)]);
    }

    /// <summary>Another belief about the same time.</summary>
    internal Posterior With(Belief belief) => new(_model, belief, TimeSeconds) { Spread = Spread };
}
