using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>A piece of the wall that is one edge of a mesh.</summary>
/// <param name="FromMetres">Where it starts along the wall.</param>
/// <param name="ToMetres">Where it ends, counter-clockwise of the start.</param>
/// <param name="Electrode">The electrode that it belongs to, or −1.</param>
internal readonly record struct WallEdge(double FromMetres, double ToMetres, int Electrode)
{
    public double MiddleMetres => (FromMetres + ToMetres) / 2;

    public double LengthMetres => ToMetres - FromMetres;
}

/// <summary>Divides the wall into edges, with a vertex at every corner and at each end of every electrode.</summary>
internal static class WallDivision
{
    private const double StepsPerEdge = 16;

    public static List<WallEdge> Divide(Rig rig, MeshGrading grading)
    {
        Vessel vessel = rig.Vessel;
        double width = rig.Electrodes.SpanMetres ?? 0;
        SettingException.RequireBetween(
            rig.Electrodes.SpanKey,
            width,
            1e-3 * vessel.SizeMetres,
            vessel.PerimeterMetres
        );
        List<(double Arc, double Size)> stops = Stops(rig, grading, width);

        // A quadratic edge follows a curve well through about a third of a radian.
        double SizeAt(double arc, (double, double)[] near)
        {
            double step = 1e-3 * vessel.SizeMetres;
            double size = grading.Longest * vessel.SizeMetres;
            foreach ((double stop, double atStop) in near)
                size = Math.Min(size, atStop + (grading.Growth * Between(vessel, arc, stop)));
            return vessel is EllipticVessel { IsCircle: false }
                ? Math.Min(size, 1.5 * grading.Longest * step / Math.Abs(Turn(vessel, arc, step)))
                : size;
        }

        List<WallEdge> edges = [];
        for (int i = 0; i < stops.Count; i++)
        {
            double from = stops[i].Arc;
            double to = i + 1 < stops.Count ? stops[i + 1].Arc : stops[0].Arc + vessel.PerimeterMetres;
            int electrode = Enumerable
                .Range(0, rig.Electrodes.Count)
                .FirstOrDefault(l => Between(vessel, rig.CentreArcsMetres[l], (from + to) / 2) < width / 2, -1);

            // A stop that is far off can't ask for less than this stretch's own does.
            double middle = (from + to) / 2;
            double mostSize = stops[i].Size + (grading.Growth * 3 * (to - from));
            (double, double)[] near =
            [
                .. stops.Where(stop => stop.Size + (grading.Growth * Between(vessel, middle, stop.Arc)) <= mostSize),
            ];
            double[] cuts = Cuts(from, to, arc => SizeAt(arc, near));
            edges.AddRange(cuts.Zip(cuts[1..], (start, end) => new WallEdge(start, end, electrode)));
        }
        return edges;
    }

    /// <summary>The places that must be vertices, in order along the wall, with the edge length at each.</summary>
    private static List<(double Arc, double Size)> Stops(Rig rig, MeshGrading grading, double widthMetres)
    {
        Vessel vessel = rig.Vessel;
        double SizeFor(double feature) => grading.AtEnds * Math.Min(feature, 0.25 * vessel.SizeMetres);

        List<(double Arc, double Size)> stops = [];
        for (int place = 0; place < rig.WallOrder.Length; place++)
        {
            double centre = rig.CentreArcsMetres[rig.WallOrder[place]];
            double pitch = rig.PitchMetres(place);

            // A mesh that only resolves the electrodes need not resolve a narrow gap.
            double gap = Math.Max(pitch - widthMetres, widthMetres / 3);
            double size = SizeFor(Math.Min(widthMetres, gap));
            stops.Add((vessel.Wrapped(centre + (widthMetres / 2)), size));
            stops.Add((vessel.Wrapped(centre + pitch - (widthMetres / 2)), size));
        }
        foreach (double arc in vessel.CornerArcsMetres)
        {
            bool isNew = stops.All(stop => Between(vessel, arc, stop.Arc) > 1e-6 * vessel.SizeMetres);
            if (!isNew)
                continue;
            bool isReentrant = Turn(vessel, arc, 1e-4 * vessel.SizeMetres) < -0.3;
            stops.Add((arc, isReentrant ? SizeFor(vessel.SizeMetres) : vessel.SizeMetres));
        }
        stops.Sort();
        return stops;
    }

    // Walks in sixteenths of the local size, then cuts at equal numbers of steps.
    public static double[] Cuts(double from, double to, Func<double, double> sizeAt)
    {
        List<double> walk = [from];
        while (walk[^1] < to)
        {
            double halfway = walk[^1] + (sizeAt(walk[^1]) / (2 * StepsPerEdge));
            walk.Add(walk[^1] + (sizeAt(halfway) / StepsPerEdge));
        }
        double steps = walk.Count - 1 - ((walk[^1] - to) / (walk[^1] - walk[^2]));
        int count = Math.Max(1, (int)Math.Round(steps / StepsPerEdge));
        double ArcAfter(double step) => double.Lerp(walk[(int)step], walk[(int)step + 1], step % 1);
        return [.. Enumerable.Range(0, count).Select(i => ArcAfter(steps * i / count)), to];
    }

    private static double Between(Vessel vessel, double arc, double other) =>
        Math.Min(vessel.Wrapped(arc - other), vessel.Wrapped(other - arc));

    /// <summary>The angle through which the wall turns at a place; negative where the vessel is not convex.</summary>
    private static double Turn(Vessel vessel, double arc, double step)
    {
        Point before = vessel.WallAt(arc) - vessel.WallAt(arc - step);
        Point after = vessel.WallAt(arc + step) - vessel.WallAt(arc);
        return Math.Atan2(before.Cross(after), before.Dot(after));
    }
}
