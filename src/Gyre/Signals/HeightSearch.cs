using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers.Elements;
using MathNet.Numerics.Statistics;

namespace Gyre.Signals;

/// <summary>A vessel that explains a frame far better than the declared one.</summary>
/// <param name="Rig">The rig with that vessel: a tall one for a flat one, or the reverse.</param>
/// <param name="Departure">
/// How far the two vessels' readings are apart, as the s.d. of the logarithms of their ratios.
/// </param>
internal sealed record BetterVessel(Rig Rig, double Departure)
{
    /// <summary>Vessels whose readings are nearer than this give much the same picture.</summary>
    public const double MildDeparture = 0.1;
}

/// <summary>
/// Tells a tall vessel from a flat one by how fast the readings fall off round the wall, and estimates its height.
/// </summary>
internal sealed class HeightSearch
{
    // Odds of 3,000 to 1.
    private const double ConvincingLogOdds = 8;

    // Enough to be worth a closer look.
    private const double PromisingLogOdds = 1;

    private const int Renewals = 5;

    // Real instruments read plain liquid to within this.
    private const double PlainError = 0.12;

    // The s.d. of the log of an electrode's height over its width.
    private const double ShapeSd = 0.6;

    // In sizes of the vessel. One that is taller than the last reads as an endless pipe does.
    private const double UsualHeight = 1.5;
    private static readonly double[] Heights = [0.4, 0.6, 0.9, 1.4, 2.2, 3.5, 6];

    private static readonly double[] ElectrodeShapes = [1, 2.5, 6];

    // A command asks twice: to check the rig file, and to build the model.
    private static readonly ConditionalWeakTable<UniformVessel, Answer> LastAnswers = [];

    private readonly UniformVessel _declared;
    private readonly TransferMap _map;
    private readonly FieldAllowance _allowance;
    private readonly double[] _transfers;
    private readonly VesselEvidence _evidence;
    private readonly double[] _volts;
    private readonly ConcurrentDictionary<(double Height, double Electrode), double[]> _tried = [];

    // Kept alive, so that the next can share its plan.
    private UniformVessel? _lastTried;

    private HeightSearch(UniformVessel declared, TransferMap map, double[] volts, UniformFit fit)
    {
        _declared = declared;
        _map = map;
        _volts = volts;
        _allowance = new FieldAllowance(declared, map);
        _transfers = declared.Transfers(map, declared.UsualContactMetres);
        _evidence = VesselEvidence.For(
            _allowance,
            map,
            volts,
            [.. _transfers.Select(ohms => ohms * fit.AmperesPerSiemensPerMetre)]
        );
    }

    private Rig Rig => _declared.Rig;

    private double WidthMetres => Rig.Electrodes.SpanMetres!.Value;

    /// <summary>Null unless the other kind of vessel is convincingly better.</summary>
    public static BetterVessel? Run(UniformVessel declared, TransferMap map, double[] volts)
    {
        if (
            LastAnswers.TryGetValue(declared, out Answer? last)
            && last.Volts.SequenceEqual(volts)
            && last.Map.HasSameRows(map)
        )
            return last.Better;

        double contactMetres = declared.UsualContactMetres;
        UniformFit fit = UniformFit.To(declared.Volts(map, contactMetres), volts, contactMetres);
        BetterVessel? better = fit.Likeness > 0.5 ? new HeightSearch(declared, map, volts, fit).Find() : null;
        LastAnswers.AddOrUpdate(declared, new Answer(map, [.. volts], better));
        return better;
    }

    /// <summary>
    /// A flat rig made tall, with its ring half-way up: by default, a middling vessel with square electrodes.
    /// </summary>
    public static Rig Tall(Rig flat, double? heightMetres = null, double? electrodeHeightMetres = null)
    {
        double height = heightMetres ?? (UsualHeight * flat.Vessel.SizeMetres);
        double electrodeHeight = Math.Max(
            electrodeHeightMetres ?? flat.Electrodes.WidthMetres!.Value,
            0.002 * flat.Vessel.SizeMetres
        );
        return new Rig(
            flat.Vessel.WithHeight(height),
            flat.Electrodes with
            {
                HeightMetres = Math.Min(height, electrodeHeight),
            },
            flat.Protocol
        );
    }

    /// <summary>A tall rig made flat, with its electrodes stretched over the whole height.</summary>
    public static Rig Flat(Rig tall) =>
        new(
            tall.Vessel.WithDepth(tall.Vessel.DepthMetres),
            tall.Electrodes with
            {
                WidthMetres = tall.Electrodes.SpanMetres,
                HeightMetres = null,
                DiameterMetres = null,
                RingHeightsMetres = null,
            },
            tall.Protocol
        );

    private BetterVessel? Find()
    {
        double asDeclared = _evidence.LogEvidence(_transfers);
        double tilt = Rig.Vessel.IsTall ? -0.1 : 0.1;

        // Most frames lean the wrong way, and that saves building any other solver.
        if (!(Math.Max(Tilted(tilt, 1), Tilted(tilt, 4)) > asDeclared + PromisingLogOdds))
            return null;
        Rig other = Rig.Vessel.IsTall ? Flat(Rig) : BestTall(isPlain: false);
        if (!(_evidence.LogEvidence(TransfersOf(other)) > asDeclared + PromisingLogOdds))
            return null;
        double logOdds =
            Thorough(_evidence.With(new FieldAllowance(new UniformVessel(other), _map))) - Thorough(_evidence);
        if (!(logOdds > ConvincingLogOdds))
            return null;

        // Contents can stand in for some of the height, so a frame that plain liquid explains is taken as that.
        if (other.Vessel.IsTall)
        {
            Rig plain = BestTall(isPlain: true);
            if (UniformFit.To(_map.Volts(TransfersOf(plain)), _volts, 0).RelativeError < PlainError)
                other = plain;
        }
        double[] logRatios = [.. TransfersOf(other).Zip(_transfers, (ohms, declared) => Math.Log(ohms / declared))];
        return new BetterVessel(
            other,
            logRatios.Where((_, pair) => _allowance.Steps[pair] > 1).PopulationStandardDeviation()
        );
    }

    /// <summary>
    /// The evidence for an allowance's own vessel, once its contents are fitted. A large object is far from linear.
    /// </summary>
    private static double Thorough(VesselEvidence evidence)
    {
        double best = evidence.LogEvidence(evidence.Allowance.Origin);
        for (int renewal = 0; renewal < Renewals; renewal++)
        {
            evidence = evidence.Renewed();
            best = Math.Max(best, evidence.LogEvidence(evidence.Allowance.Origin));
        }
        return best;
    }

    /// <summary>The evidence with the nearest readings raised by a share, and the others by less.</summary>
    private double Tilted(double share, double power) =>
        _evidence.LogEvidence([
            .. _transfers.Zip(_allowance.Steps, (ohms, steps) =>
                ohms * Math.Exp(share * Math.Min(1, Math.Pow(2.0 / steps, power)))
            ),
        ]);

    /// <summary>
    /// A low vessel reads much as a higher one with taller electrodes does, so a grid comes before the climb.
    /// </summary>
    private Rig BestTall(bool isPlain)
    {
        double LogPosterior(double heightMetres, double electrodeMetres) =>
            _evidence.LogEvidence(TransfersOf(Tall(Rig, heightMetres, electrodeMetres)), isPlain)
            - (0.5 * Math.Pow(Math.Log(electrodeMetres / WidthMetres) / ShapeSd, 2));

        double size = Rig.Vessel.SizeMetres;
        (double height, double electrode) = Heights
            .SelectMany(radii =>
                ElectrodeShapes.Select(shape => (Height: radii * size, Electrode: shape * WidthMetres))
            )
            .Where(sizes => sizes.Electrode == WidthMetres || sizes.Electrode < sizes.Height / 2)
            .MaxBy(sizes => LogPosterior(sizes.Height, sizes.Electrode));
        electrode = Search
            .Maximise(tried => LogPosterior(height, tried), electrode, 1.4, WidthMetres / 2, 20 * WidthMetres)
            .At;
        height = Search
            .Maximise(tried => LogPosterior(tried, electrode), height, 1.2, 0.25 * size, Heights[^1] * size)
            .At;
        return Tall(Rig, Search.Rounded(height), Search.Rounded(electrode));
    }

    private double[] TransfersOf(Rig rig) => _tried.GetOrAdd((rig.Vessel.DepthMetres, rig.ElectrodeHeightMetres), _ =>
        {
            _lastTried = new UniformVessel(rig);
            return _lastTried.Transfers(_map, _declared.UsualContactMetres);
        });

    private sealed record Answer(TransferMap Map, double[] Volts, BetterVessel? Better);
}
