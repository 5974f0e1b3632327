using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;
using static Gyre.Analysis.IndexCatalogue;

namespace Gyre.Analysis;

/// <summary>
/// Computes the indices of a whole volume, on fixed draws that are read in slabs from the floor to the top. The core's
/// are its means over the slices, where it is seen.
/// </summary>
internal sealed class WholeIndices
{
    private const int Pairs = 96;
    private const int FewestSlabs = 4;
    private const int MostSlabs = 24;

    // The midpoint rule is all but exact at this many correlation lengths a slab.
    private const double SlabLengths = 1.7;

    // Each slab has the zones that this many electrodes would tell apart.
    private const int ZoneElectrodes = 8;

    private readonly IndexSetup _setup;
    private readonly StateSpace _flat;
    private readonly Dictionary<string, int> _places;
    private readonly Slab[] _slabs;
    private readonly IndexRule _rule;
    private readonly FieldIndices _field;
    private readonly Matrix _basis;
    private readonly Matrix _normals;
    private readonly Pool<Matrix[]> _scratch;

    public WholeIndices(IndexSetup setup, Sections sections)
    {
        Vessel vessel = setup.Rig.Vessel;
        _setup = setup;
        _flat = sections.Space;
        _places = setup.Places();
        var area = new AreaMeans(vessel, vessel.SizeMetres / 5);
        int count = Math.Clamp(
            (int)Math.Ceiling(vessel.DepthMetres / (SlabLengths * setup.Space.Volume!.Along.LengthMetres)),
            FewestSlabs,
            MostSlabs
        );
        Slab SlabAt(int number)
        {
            double z = vessel.FloorMetres + (vessel.DepthMetres * (number + 0.5) / count);
            IEnumerable<Region> regions = setup.Settings.Regions.Select(region => region.Times(1 / vessel.ScaleAt(z)));
            return new Slab(
                sections.At(z),
                IndexRule.Across(area, vessel, z, regions, ZoneElectrodes),
                Math.Pow(vessel.ScaleAt(z), 2),
                new RandomSource(number).NormalMatrix(_flat.Dimension, Pairs)
            );
        }

        _slabs = [.. Enumerable.Range(0, count).Select(SlabAt)];
        _rule = IndexRule.Stack([.. _slabs.Select(slab => (slab.Rule, slab.Area))]);
        _field = new FieldIndices(setup, _rule);
        _basis = _flat.Basis(area.Nodes);
        _normals = new RandomSource(-1).NormalMatrix(setup.Space.Dimension, Pairs);
        _scratch = new Pool<Matrix[]>(() => [new(_rule.Nodes.Length, 2 * Pairs), new(_rule.Means.Rows, 2 * Pairs)]);
    }

    /// <summary>The draws of each index.</summary>
    /// <param name="belief">The belief.</param>
    /// <param name="cores">The slices, each with its belief about the core; none without a core.</param>
    public double[][] Draw(VolumeBelief belief, IReadOnlyList<(Section At, CoreBelief Core)> cores)
    {
        using var lease = _scratch.Rent();
        (Matrix conductivities, Matrix means) = (lease.Item[0], lease.Item[1]);
        Departures departures = belief.Gaussian.OfRoot((this, belief.Spread), () => DeparturesOf(belief));
        var draws = new Draws(belief.Gaussian.Mean.ToArray(), departures.Deviations);
        var centres = new double[_basis.Columns];
        for (int slab = 0, row = 0; slab < _slabs.Length; slab++)
        {
            Array.Clear(centres);
            Dense.AddRows(_basis, _slabs[slab].Section.Of(draws.Mean), centres);
            Vectors.Exp(centres, _flat.LogMedian);
            for (int node = 0; node < centres.Length; node++, row++)
            {
                Span<double> drawn = conductivities[row];
                Vectors.Reciprocal(departures.Factors[row], drawn[Pairs..]);
                departures.Factors[row].CopyTo(drawn);
                Vectors.Scale(drawn, centres[node]);
            }
        }

        double[][] values = [.. _places.Select(_ => new double[2 * Pairs])];
        var output = new IndexOutput(_places, values, 0, 2 * Pairs);
        _field.Write(conductivities, means, output);
        if (cores.Count > 0)
        {
            WriteCore(draws, cores, output);
            TakeOutAir(draws, output);
        }

        FieldIndices.WriteContrast(output);
        for (int i = 0; output.Has(Speed) && i < output.Count; i++)
            output[Speed][i] = _setup.Dynamics.Flow!.SpeedAt(
                _setup.Space.HasRate ? draws[_setup.Space.FieldCount, i] : 0
            );
        return values;
    }

    private Departures DeparturesOf(VolumeBelief belief)
    {
        Matrix deviations = Matrix.Transient(_normals.Rows, Pairs);
        Matrix factors = Matrix.Transient(_rule.Nodes.Length, Pairs);
        Dense.Multiply(belief.Gaussian.Root, _normals, deviations, Product.TransposeLeft);
        foreach ((int number, Slab slab) in _slabs.Index())
        {
            Matrix section = slab.Section.Of(deviations);
            for (int i = 0; i < section.Rows; i++)
                Vectors.AddScaled(section[i], belief.Spread * Math.Sqrt(slab.Section.Omitted[i]), slab.Normals[i]);
            Dense.Multiply(
                _basis,
                section,
                factors.RowRange(number * _basis.Columns, _basis.Columns),
                Product.TransposeLeft
            );
        }

        factors.ExpRows(new double[factors.Rows]);
        return new Departures(deviations, factors);
    }

    private void WriteCore(Draws draws, IReadOnlyList<(Section At, CoreBelief Core)> cores, IndexOutput output)
    {
        Vessel vessel = _setup.Rig.Vessel;
        foreach ((Section at, CoreBelief core) in cores)
        {
            Draws section = draws.At(at);
            double metres = vessel.SizeMetres * vessel.ScaleAt(at.ZMetres) / cores.Count;
            for (int i = 0; i < output.Count; i++)
            {
                (Point centre, double size) = CoreIn(section, i);
                output[CoreDiameter][i] += 2 * metres * Math.Min(1, core.RadiusAt(size));
                output[CoreX][i] += metres * centre.X;
                output[CoreY][i] += metres * centre.Y;
                output[CoreOffset][i] += metres * centre.Length;
            }
        }
    }

    private void TakeOutAir(Draws draws, IndexOutput output)
    {
        Vessel vessel = _setup.Rig.Vessel;
        Matrix air = Matrix.Transient(_rule.Parts.Length, output.Count);
        foreach (Slab slab in _slabs)
        {
            Draws section = draws.At(slab.Section);
            for (int i = 0; i < output.Count; i++)
            {
                (Point centre, double size) = CoreIn(section, i);
                double radiusMetres = vessel.SizeMetres * Math.Min(1, Core.RadiusOf(size));
                for (int part = 0; part < air.Rows; part++)
                    air[part, i] +=
                        slab.Area * slab.Rule.Parts[part].Region.Overlap(vessel.SizeMetres * centre, radiusMetres);
            }
        }

        foreach ((int row, IndexPart part) in _rule.Parts.Index())
        {
            Vectors.Scale(air[row], 1 / (part.Share * vessel.AreaSquareMetres));
            for (int i = 0; i < output.Count; i++)
                output[part.Index][i] *= Math.Max(0, 1 - air[row, i]);
        }

        for (int i = 0; i < output.Count; i++)
            output[Phase][i] = double.Lerp(output[Phase][i], 1, Math.Min(1, air[0, i]));
    }

    private (Point Centre, double Size) CoreIn(Draws section, int draw)
    {
        int first = _flat.FirstCore;
        return (
            Core.CentreOf([section[first + Core.X, draw], section[first + Core.Y, draw]]),
            Core.SizeOf(section[first + Core.Size, draw])
        );
    }

    /// <param name="Section">Its middle.</param>
    /// <param name="Rule">The rule across it.</param>
    /// <param name="Area">Its area over the widest's.</param>
    /// <param name="Normals">For what the state leaves out there.</param>
    private sealed record Slab(Section Section, IndexRule Rule, double Area, Matrix Normals);

    /// <summary>How the first of each pair of draws departs from the mean: in its state, and as a factor at each node.</summary>
    private sealed record Departures(Matrix Deviations, Matrix Factors);

    /// <summary>The mean plus each deviation, then the mean less each.</summary>
    private sealed record Draws(double[] Mean, Matrix Deviations)
    {
        public double this[int coordinate, int draw] =>
            Mean[coordinate] + (draw < Pairs ? Deviations[coordinate, draw] : -Deviations[coordinate, draw - Pairs]);

        public Draws At(Section section) => new(section.Of(Mean), section.Of(Deviations));
    }
}
