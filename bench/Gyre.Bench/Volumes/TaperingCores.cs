using Gyre.Analysis;
using Gyre.Experiments;
using Gyre.IO.Formats.RigFiles;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Simulation;
using Gyre.Testing;

namespace Gyre.Bench;

/// <summary>Air cores in a cone with three rings.</summary>
internal static class TaperingCores
{
    private const int Seeds = 5;
    private const int Collapses = 8;

    private static readonly RunOptions Options = new() { Threads = 1, Cache = new MemoryCache() };

    /// <summary>From an independent solver, with only the hardware declared, no reference, and noise of 0.1 % of the r.m.s.</summary>
    public static void RunSizes()
    {
        Console.WriteLine(
            $"{"case", -20} ring  true mm  error over {Seeds} seeds, mm: mean, worst   interval ±  covered"
        );
        foreach (ReferenceCase item in ReferenceCase.In("cones"))
        {
            Settings settings = RigFile.Parse(item.Rig() + "prior.core = true", item.Name).Settings;
            Posterior[] runs =
            [
                .. Enumerable
                    .Range(1, Seeds)
                    .AsParallel()
                    .AsOrdered()
                    .Select(seed => Image(settings, item.Volts, seed)),
            ];
            foreach ((int ring, double z) in settings.Rig.RingHeightsMetres.Index())
            {
                double truth = item.CoreDiameterAt(z);
                Interval[] found = [.. runs.Select(run => run.Indices()[DiameterAt(ring)])];
                double[] errors = [.. found.Select(one => 1e3 * (one.Median - truth))];
                Console.WriteLine(
                    $"{item.Name, -20} {ring + 1, 4}  {1e3 * truth, 7:F1}  {errors.Average(), 27:F2}  {errors.MaxBy(Math.Abs), 5:F2}  "
                        + $"{found.Average(one => 500 * (one.High - one.Low)), 11:F2}  {found.Count(one => one.Holds(truth))} of {Seeds}"
                );
            }

            Console.WriteLine(
                $"{item.Name, -20} {AwayFromRings(settings.Rig, runs, (_, z) => item.CoreDiameterAt(z))}"
            );
        }
    }

    /// <summary>Simulated cores that collapse from the bottom, with an alarm at each ring for 15 % of its width.</summary>
    public static void RunCollapses()
    {
        Settings settings = Inputs.Rig("hydrocyclone").Settings;
        Vessel vessel = settings.Rig.Vessel;
        double[] limits = [.. settings.Rig.RingHeightsMetres.Select(z => 0.3 * vessel.SizeMetres * vessel.ScaleAt(z))];
        settings = settings with
        {
            Alarms =
            [
                .. limits.Select(
                    (limit, ring) =>
                        new Alarm($"ring {ring + 1}", DiameterAt(ring)) { Below = limit, Probability = 0.8 }
                ),
            ],
        };
        Model model = Model.Create(settings, options: Options);
        var simulator = new Simulator(settings, Options);

        string RunOne(int seed)
        {
            var random = new RandomSource(seed);
            var core = new AirCore
            {
                Radius = 0.3 + (0.1 * random.Uniform()),
                FloorRadius = 0.25 + (0.1 * random.Uniform()),
                CollapseFromFrame = 10,
                CollapseFrames = 30 + (20 * random.Uniform()),
            };
            var tracker = new Tracker(model, Options);
            var assessor = new Assessor(model);
            var rows = simulator
                .Run(
                    new Scenario
                    {
                        Frames = 56,
                        Background = 0.5,
                        Core = core,
                    },
                    seed
                )
                .Select(frame => (Core: frame.Features.Tubes[0], Found: assessor.Assess(tracker.Update(frame.Frame))))
                .ToArray();
            double TruthAt(int row, int ring) =>
                2 * rows[row].Core.At(settings.Rig.RingHeightsMetres[ring]).RadiusMetres;
            IEnumerable<string> rings = limits.Select(
                (limit, ring) =>
                    $"{1 + Array.FindIndex(rows, row => row.Found.Alarms[ring].IsRaised), 3} "
                    + $"({1 + Enumerable.Range(0, rows.Length).FirstOrDefault(row => TruthAt(row, ring) < limit, -1), 2})"
            );
            double coverage = CoverageCount.Share(
                from row in Enumerable.Range(0, rows.Length)
                from ring in Enumerable.Range(0, limits.Length)
                select (rows[row].Found.Indices[DiameterAt(ring)], TruthAt(row, ring))
            );
            string away = AwayFromRings(settings.Rig, [.. rows.Select(row => row.Found.Estimate.Posterior)], (row, z) =>
                2 * rows[row].Core.At(z).RadiusMetres
            );
            int untrusted = rows.Count(row => !row.Found.Estimate.IsTrusted);
            return $"{seed, 4}  {string.Join("  ", rings)}  {coverage, 8:F2}  {untrusted, 9}  {away}";
        }

        Console.WriteLine(
            "seed  frame of each ring's alarm (and of the truth's passing), from the bottom; coverage; untrusted"
        );
        foreach (string line in Enumerable.Range(1, Collapses).AsParallel().AsOrdered().Select(RunOne))
            Console.WriteLine(line);
    }

    // Half-way between rings, and half-way from the outer rings to the floor and the lid.
    private static string AwayFromRings(Rig rig, Posterior[] posteriors, Func<int, double, double> trueDiameterAt)
    {
        double Covered(IEnumerable<double> heights) =>
            CoverageCount.Share(
                from z in heights
                from found in posteriors.Index()
                select (found.Item.CoreAt(z)!.DiameterMetres, trueDiameterAt(found.Index, z))
            );

        double[] levels = [rig.Vessel.FloorMetres, .. rig.RingHeightsMetres, rig.Vessel.TopMetres];
        double[] middles = [.. levels.Zip(levels.Skip(1), (low, high) => (low + high) / 2)];
        return $"coverage between the rings {Covered(middles[1..^1]):F2}, "
            + $"below them {Covered(middles[..1]):F2}, above them {Covered(middles[^1..]):F2}";
    }

    private static string DiameterAt(int ring) => $"ring{ring + 1}_core_diameter_m";

    private static Posterior Image(Settings settings, double[] exact, int seed)
    {
        Frame frame = TallVessels.Noisy(exact, seed);
        return Model.Create(settings, [frame], Options).Image(frame, Options).Posterior;
    }
}
