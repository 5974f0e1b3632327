using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>
/// Measures how far apart two states are, by about the share by which the readings' derivatives differ between them.
/// For a smooth field that is the r.m.s. of the change in the log-conductivity. A volume is measured at its slices.
/// </summary>
internal sealed class StateRuler
{
    // A core's derivatives change by about this share as its centre moves by a radius of the vessel.
    private const double ChangePerRadius = 3;

    // Those by its place go as its area, but below this square of its radius they tell next to nothing.
    private const double LeastSquare = 0.005;

    private readonly StateSpace _space;
    private readonly StateSpace _flat;
    private readonly Section[] _slices;
    private readonly double[] _sds;

    public StateRuler(StateSpace space, Sections? sections, Rig rig)
    {
        _space = space;
        _flat = sections?.Space ?? space;
        _slices = sections is null ? [] : [.. rig.SliceHeightsMetres.Select(sections.At)];
        _sds = [_flat.LevelSd, .. _flat.Variances.Take(_flat.Terms).Select(share => _flat.LogSd * Math.Sqrt(share))];
    }

    public double Between(double[] from, double[] to)
    {
        double most = _slices.Length == 0 ? Across(from, to) : 0;
        foreach (Section slice in _slices)
            most = Math.Max(most, Across(slice.Of(from), slice.Of(to)));

        int first = _space.FirstContact;
        double contacts =
            Vectors.SquaredDistance(from.AsSpan(first), to.AsSpan(first)) / Math.Max(1, _space.ContactCount);
        return Math.Max(most, _space.ContactSd * Math.Sqrt(contacts));
    }

    private double Across(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        double squares = 0;
        for (int i = 0; i < _sds.Length; i++)
        {
            double change = _sds[i] * (to[i] - from[i]);
            squares += change * change;
        }

        double core = _flat.HasCore ? BetweenCores(from[_flat.FirstCore..], to[_flat.FirstCore..]) : 0;
        return Math.Sqrt(squares + (core * core));
    }

    private static double BetweenCores(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        double before = Core.SquareOf(Core.SizeOf(from[Core.Size]));
        double after = Core.SquareOf(Core.SizeOf(to[Core.Size]));
        double growth = (after - before) / (Math.Abs(before) + LeastSquare);
        return double.Hypot(growth, ChangePerRadius * (Core.CentreOf(to) - Core.CentreOf(from)).Length);
    }
}
