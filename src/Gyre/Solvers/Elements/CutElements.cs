using System.Runtime.CompilerServices;
using Gyre.Fields;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>Integrates a field's discs into the elements' matrices, finely where a disc's edge cuts a triangle, so that no mesh need follow it.</summary>
internal static class CutElements
{
    private const int Divisions = 10, Nodes = QuadraticTriangle.Nodes, EntryCount = Nodes * (Nodes + 1) / 2;
    private const double Share = 1.0 / (Divisions * Divisions);

    /// <summary>The plan's entries, with each triangle's scaled by the discs over it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Write(ElectrodeSystem system, EliminationPlan plan, IReadOnlyList<Disc> discs, Entry[] entries)
    {
        plan.Entries.CopyTo(entries, 0);
        var field = new Field(0) { Discs = discs };
        Span<Point> nodes = stackalloc Point[Nodes];
        for (int triangle = 0; triangle < system.TriangleCount; triangle++)
        {
            for (int i = 0; i < Nodes; i++)
                nodes[i] = system.PlaceOf(system.Elements[triangle].Unknowns[i]);
            Point centre = 1.0 / 3 * (nodes[0] + nodes[1] + nodes[2]);
            double reach = Math.Max((nodes[0] - centre).Length, Math.Max((nodes[1] - centre).Length, (nodes[2] - centre).Length));
            bool cut = false;
            for (int i = 0; i < discs.Count; i++)
                cut |= Math.Abs((centre - discs[i].Centre).Length - discs[i].RadiusMetres) < reach;

            Span<Entry> own = entries.AsSpan(plan.FirstEntries[triangle], EntryCount);
            if (cut)
            {
                Integrate(nodes, field, own);
            }
            else if (field.LogAt(centre) is var change and not 0)
            {
                double ratio = RatioOf(change);
                foreach (ref Entry entry in own)
                    entry = new Entry(ratio * entry.First, ratio * entry.Second, ratio * entry.Third, entry.Offset);
            }
        }
    }

    // Beyond e¹² a disc is a perfect conductor or insulator, and more contrast would only cost digits.
    private static double RatioOf(double logChange) => Math.Exp(Math.Clamp(logChange, -12, 12));

    // The centroid rule on a hundred small triangles. The smooth part of the field counts by its mean over the three coefficients.
    // Sampled pointwise, a good conductor would short the whole triangle. Current crosses its edge in series, so it counts by its harmonic mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Integrate(ReadOnlySpan<Point> nodes, Field field, Span<Entry> entries)
    {
        Span<double> x = stackalloc double[Nodes], y = stackalloc double[Nodes], sums = stackalloc double[EntryCount];
        double meanResistivity = 0;
        for (int row = 0; row < Divisions; row++)
        {
            for (int k = 0; k < (2 * (Divisions - row)) - 1; k++)
            {
                double shift = (1 + (k % 2)) / 3.0;
                var place = new Point(((k / 2) + shift) / Divisions, (row + shift) / Divisions);
                double ratio = RatioOf(field.LogAt(QuadraticTriangle.WriteSlopes(nodes, place, Share, x, y)));
                meanResistivity += Share / Math.Max(1, ratio);
                for (int i = 0, entry = 0; i < Nodes; i++)
                {
                    for (int j = 0; j <= i; j++)
                        sums[entry++] += Math.Min(1, ratio) * ((x[i] * x[j]) + (y[i] * y[j])) / 3;
                }
            }
        }
        double conductive = 1 / meanResistivity;
        for (int i = 0; i < EntryCount; i++)
            entries[i] = new Entry(conductive * sums[i], conductive * sums[i], conductive * sums[i], entries[i].Offset);
    }
}
