using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers.Elements;
using Gyre.Solvers.Shapes;

namespace Gyre;

/// <summary>What the fits say of one frame.</summary>
/// <param name="Accounts">The outlines that were tried.</param>
/// <param name="LevelSet">The level set for the best one's scene.</param>
/// <param name="LevelSetLead">Its log evidence less that of the best outlines.</param>
/// <param name="Probes">Where a further object would go unseen.</param>
/// <param name="Misfit">That of the better fit, with errors of the usual sizes, not those that suit it.</param>
internal sealed record Findings(
    IReadOnlyList<Account> Accounts,
    ShapeFit LevelSet,
    double LevelSetLead,
    ProbeDiscs Probes,
    double Misfit
);

/// <summary>
/// Fits a level set, which needs no count of the objects, and then an outline to each object that it shows. A level
/// set alone draws them too small, since a field that hovers at the threshold costs least.
/// </summary>
internal sealed class ObjectFinder
{
    private const int MostTerms = 200;
    private const double LevelSetLength = 0.35;
    private const int MostSteps = 6;
    private const int StartsAcross = 64;
    private const double SmallestStart = 0.003;

    private static readonly double[] EdgeWidths = [0.35, 0.2, 0.12];

    private readonly ShapeMesh _mesh;
    private readonly bool _isCalibrated;
    private readonly Scene[] _scenes;
    private readonly Expansion _expansion;
    private readonly Matrix _basis;
    private readonly PixelGrid _starts;
    private readonly Matrix _startsBasis;

    public ObjectFinder(ShapeMesh mesh, bool isCalibrated)
    {
        Vessel vessel = mesh.Rig.Vessel;
        _mesh = mesh;
        _isCalibrated = isCalibrated;

        // Without a reference, the channels' own errors look like faint objects.
        _scenes = [.. Scene.All.Where(scene => isCalibrated || scene.Contrast == Contrast.High)];
        _expansion = new Expansion(vessel, new Kernel(LevelSetLength * vessel.SizeMetres, 2.5));
        _basis = _expansion.Values(mesh.Solver.Points, _expansion.TermsFor(0.9999, MostTerms)).Transposed();
        _starts = new PixelGrid(vessel, StartsAcross);
        _startsBasis = _expansion.Values([.. _starts.Inside.Select(_starts.CentreOf)], _basis.Columns);
    }

    /// <param name="volts">The prepared readings.</param>
    /// <param name="sds">The model's noise for each; NaN leaves it out.</param>
    /// <param name="cancellation">Stops the search.</param>
    public Findings Find(double[] volts, double[] sds, CancellationToken cancellation)
    {
        var solver = new ShapeSolver(_mesh, cancellation);
        var declared = new DenseReduction(_mesh.Map, sds);
        if (declared.ReadingCount == 0)
            throw ShapeFit.Failure();

        WeightedFrame Usual(DenseReduction reduction, double[] transfers)
        {
            var error = new InstrumentError(_mesh, reduction, volts, transfers);
            return error.Weigh(error.UsualSizes());
        }

        // The plain scene's level set fits almost any frame closely, so it shows the errors for all the scenes.
        ShapeFit plain = FitLevelSet(solver, Usual(declared, _mesh.Uniform), Scene.Plain, 0, null);
        plain = FitLevelSet(solver, Usual(declared, plain.Solution.Transfers), Scene.Plain, 1, plain);
        double[] fitted = _mesh.Map.Volts(plain.Solution.Transfers);
        var shared = new DenseReduction(_mesh.Map, ChannelNoise.Sds(_mesh.Rig.Protocol, volts, fitted, sds));
        WeightedFrame loose = Usual(shared, plain.Solution.Transfers);
        plain = FitLevelSet(solver, loose, Scene.Plain, 2, plain);
        var found = new InstrumentError(_mesh, shared, volts, plain.Solution.Transfers);
        double[] sizes = found.SizesFor(plain);
        WeightedFrame tight = found.Weigh(_isCalibrated ? sizes : [.. sizes.Zip(found.UsualSizes(), Math.Max)]);

        Dictionary<Scene, ShapeFit> levelSets = new() { [Scene.Plain] = plain };
        var search = new OutlineSearch(solver, tight, _scenes);
        foreach (Scene scene in _scenes)
        {
            if (scene != Scene.Plain)
                levelSets[scene] = FitLevelSet(solver, loose, scene, 1, FitLevelSet(solver, loose, scene, 0, null));
            search.Start(scene, StartsIn(levelSets[scene], scene), levelSets[scene].Surroundings);
        }
        search.Improve();

        Account best = search.Best;
        ShapeFit levelSet =
            best.Scene == Scene.Plain ? plain : FitLevelSet(solver, loose, best.Scene, 2, levelSets[best.Scene]);
        ShapeFit rival = FitLevelSet(solver, tight, best.Scene, 2, levelSet);
        double lead = rival.LogEvidence - best.Fit.LogEvidence;
        double[] transfers = (lead > 0 ? rival : best.Fit).Solution.Transfers;
        double misfit = Usual(declared, transfers).MisfitOf(transfers);
        return new Findings(search.Tried, levelSet, lead, new ProbeDiscs(solver, best.Fit), misfit);
    }

    /// <summary>The level set at each pixel inside the vessel.</summary>
    public double[] LevelsOn(PixelGrid grid, ShapeFit levelSet) =>
        [
            .. grid
                .Inside.Chunk(4096)
                .Select(pixels => _expansion.Values([.. pixels.Select(grid.CentreOf)], _basis.Columns))
                .SelectMany(basis => LevelsOf(basis, levelSet)),
        ];

    private static double[] LevelsOf(Matrix basis, ShapeFit levelSet)
    {
        var levels = new double[basis.Columns];
        Dense.AddRows(basis, levelSet.Solution.State, levels);
        return levels;
    }

    private ShapeFit FitLevelSet(ShapeSolver solver, WeightedFrame frame, Scene scene, int stage, ShapeFit? from)
    {
        var shapes = new LevelSet(_basis, scene.Contrast, EdgeWidths[stage]);
        double[] start = from?.Solution.State ?? [.. shapes.PriorMeans, .. new double[_mesh.SurroundingCount]];
        return ShapeFit.Of(solver, frame, shapes, scene.LiquidSd, start, MostSteps);
    }

    /// <summary>A disc for each of a level set's larger objects.</summary>
    private Outline[] StartsIn(ShapeFit levelSet, Scene scene)
    {
        double[] levels = LevelsOf(_startsBasis, levelSet);
        float[] signs = _starts.Paint(i => Math.Abs(levels[i]) > 1 ? Math.Sign(levels[i]) : 0);
        double sizeMetres = _mesh.Rig.Vessel.SizeMetres;
        double pixel = (_starts.CentresMetres[1] - _starts.CentresMetres[0]) / sizeMetres;

        Outline DiscFor(int[] region)
        {
            Point centre =
                1 / (sizeMetres * region.Length) * region.Select(_starts.CentreOf).Aggregate((a, b) => a + b);
            double radius = pixel * Math.Sqrt(region.Length / Math.PI);
            return Outline.Disc((int)signs[region[0]], centre, radius, scene.Contrast.Mean);
        }

        return
        [
            .. _starts
                .Regions(signs)
                .Where(region => signs[region[0]] != 0 && region.Length > SmallestStart * levels.Length)
                .OrderByDescending(region => region.Length)
                .Take(OutlineSearch.MostObjects)
                .Select(DiscFor),
        ];
    }
}
