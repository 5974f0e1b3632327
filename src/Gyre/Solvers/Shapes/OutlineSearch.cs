namespace Gyre.Solvers.Shapes;

/// <summary>What kind of scene a frame may show.</summary>
/// <param name="Contrast">The objects' contrast.</param>
/// <param name="IsUneven">Whether the liquid varies.</param>
/// <param name="LogOdds">The evidence that it must make up, since an instrument's errors favour any freedom.</param>
internal sealed record Scene(Contrast Contrast, bool IsUneven, double LogOdds)
{
    public static Scene Plain { get; } = new(Contrast.High, IsUneven: false, 0);

    public static Scene[] All { get; } =
    [Plain, new(Contrast.High, IsUneven: true, -40), new(Contrast.Free, IsUneven: false, -15)];

    /// <summary>The s.d. of the liquid's log-conductivity, until the evidence sets it.</summary>
    public double LiquidSd => IsUneven ? 0.3 : 0.002;
}

/// <summary>One account of a frame by outlines.</summary>
internal sealed record Account(Scene Scene, Outline[] Outlines, ShapeFit Fit)
{
    // What each object must add to the log evidence. An instrument's errors often give a false one 5.
    private const double ObjectCost = 8;

    public double Score => Fit.LogEvidence + Scene.LogOdds - (ObjectCost * Outlines.Length);
}

/// <summary>Looks for the outlines with the most evidence, by removing, splitting and adding objects.</summary>
internal sealed class OutlineSearch(ShapeSolver solver, WeightedFrame frame, Scene[] scenes)
{
    public const int MostObjects = 10;

    private const double WideEdge = 0.03;
    private const double NarrowEdge = 0.015;
    private const int MostSteps = 12;
    private const int MostAdditions = 3;

    // Only these are worth a fit: to remove an object that is smaller or less sure of its log-radius, to split one that
    // is longer, and to add one that promises more.
    private const double SmallRadius = 0.1;
    private const double UnsureLogRadius = 0.1;
    private const double Elongated = 0.12;
    private const double Promising = 5;

    private readonly List<Account> _tried = [];

    /// <summary>Every account that was fitted.</summary>
    public IReadOnlyList<Account> Tried => _tried;

    public Account Best => _tried.MaxBy(account => account.Score)!;

    /// <summary>Fits outlines from a rough start.</summary>
    public void Start(Scene scene, Outline[] outlines, double[] surroundings)
    {
        Account rough = Fit(scene, outlines, surroundings, scene.LiquidSd, WideEdge);
        Try(scene, rough.Outlines, rough.Fit);
    }

    public void Improve()
    {
        Scene first = Best.Scene;
        Rearrange();
        Account best = Best;
        foreach (Scene scene in scenes.Where(scene => scene != best.Scene))
        {
            bool keepsContrast = scene.Contrast == best.Scene.Contrast || scene.Contrast == Contrast.Free;
            Outline[] outlines = [.. best.Outlines.Select(one => keepsContrast ? one : one.With(scene.Contrast))];
            Try(scene, outlines, best.Fit);
        }
        if (Best.Scene != first)
            Rearrange();
    }

    private void Rearrange()
    {
        Remove();
        Account before = Best;
        Split();
        PartLobes();
        Add();
        if (Best != before)
            Remove();
    }

    private void Remove()
    {
        for (int k = Best.Outlines.Length - 1; k >= 0; k--)
        {
            double variance = Best.Fit.VarianceOf((k * Outline.Count) + Outline.LogRadius, [1]);
            if (Best.Outlines[k].Radius < SmallRadius || variance > UnsureLogRadius * UnsureLogRadius)
                TryInstead(k, []);
        }
    }

    private void Split()
    {
        for (int k = Best.Outlines.Length - 1; k >= 0 && Best.Outlines.Length < MostObjects; k--)
        {
            if (Best.Outlines[k].Elongation > Elongated)
                TryInstead(k, Best.Outlines[k].Halves());
        }
    }

    // One outline can reach round three objects or more, and is then not elongated.
    private void PartLobes()
    {
        for (int k = Best.Outlines.Length - 1; k >= 0; k--)
        {
            Outline[] lobes = Best.Outlines[k].Lobes();
            if (lobes.Length > 2 && Best.Outlines.Length - 1 + lobes.Length <= MostObjects)
                TryInstead(k, lobes);
        }
    }

    private void Add()
    {
        for (int added = 0; added < MostAdditions && Best.Outlines.Length < MostObjects; added++)
        {
            Account before = Best;
            (Outline disc, double gain) = new ProbeDiscs(solver, before.Fit).Best(before.Scene.Contrast);
            if (gain > Promising)
                Try(before.Scene, [.. before.Outlines, disc], before.Fit);
            if (Best == before)
                return;
        }
    }

    private void TryInstead(int k, Outline[] others) =>
        Try(Best.Scene, [.. Best.Outlines[..k], .. Best.Outlines[(k + 1)..], .. others], Best.Fit);

    private void Try(Scene scene, Outline[] outlines, ShapeFit from)
    {
        bool wasUneven = from.LiquidSd > Scene.Plain.LiquidSd;
        double liquidSd = scene.IsUneven && wasUneven ? Math.Clamp(from.BetterLiquidSd(), 0.02, 1) : scene.LiquidSd;
        double[] surroundings = from.Surroundings;
        if (!scene.IsUneven)
            Array.Clear(surroundings, 0, solver.Mesh.LiquidBasis.Columns);
        Account account = Fit(scene, outlines, surroundings, liquidSd, NarrowEdge);

        // The same objects found again are not another account, and must not count twice.
        Account? twin = _tried.Find(other => other.Scene == scene && AreAlike(other.Outlines, account.Outlines));
        if (twin is not null && twin.Score >= account.Score)
            return;
        _tried.Remove(twin!);
        _tried.Add(account);
    }

    private static bool AreAlike(Outline[] these, Outline[] those) =>
        these.Length == those.Length
        && these.All(one => those.Any(other => other.Sign == one.Sign && (other.Centre - one.Centre).Length < 0.03));

    private Account Fit(Scene scene, Outline[] outlines, double[] surroundings, double liquidSd, double edgeWidth)
    {
        var shapes = new Outlines(solver.Mesh.Points, [.. outlines.Select(one => one.Sign)], scene.Contrast, edgeWidth);
        double[] start = [.. outlines.SelectMany(one => one.Coordinates), .. surroundings];
        ShapeFit fit = ShapeFit.Of(solver, frame, shapes, liquidSd, start, MostSteps);
        return new Account(scene, shapes.In(fit.Solution.State), fit);
    }
}
