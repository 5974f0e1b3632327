using Gyre.Analysis;
using Gyre.Fields;
using Gyre.IO.Formats;
using Gyre.Rigs;

namespace Gyre.Bench;

/// <summary>Segmentation of the Kuopio tanks' still frames.</summary>
internal static class SolidObjects
{
    private const int Levels = 7;

    private static readonly RunOptions OneThread = new() { Threads = 1, Cache = new MemoryCache() };

    public static void RunKit4()
    {
        Frame[] reference = Inputs.Frames("kit4/datamat_1_0.mat", Inputs.Rig("kit4")).Frames;
        double[] distances =
        [
            .. Inputs
                .Table("kit4/targets.csv")
                .GroupBy(row => row[0])
                .AsParallel()
                .AsOrdered()
                .SelectMany(objects =>
                {
                    (Settings settings, Frame[] frames) = Inputs.Frames(
                        $"kit4/datamat_{objects.Key}.mat",
                        Inputs.Rig("kit4")
                    );
                    Segmentation segments = Segment(settings, frames[0], reference[0], 64);
                    return objects
                        .Select(row =>
                            Centroids(segments, Enum.Parse<Material>(row[1], ignoreCase: true))
                                .Select(centre =>
                                    100
                                    * (centre - (0.01 * new Point(Inputs.Number(row[5]), Inputs.Number(row[6])))).Length
                                )
                                .DefaultIfEmpty(99)
                                .Min()
                        )
                        .ToArray();
                }),
        ];
        Console.WriteLine(
            $"kit4: {distances.Count(distance => distance <= 2)} of {distances.Length} objects have a segment "
                + "of their sign centred within 2 cm; "
                + $"median {distances.Order().ElementAt(distances.Length / 2):F2} cm"
        );
    }

    public static void RunKtc()
    {
        (Settings settings, Frame[] reference) = Inputs.Frames("ktc2023/ref.mat", Inputs.Rig("ktc2023"));
        Report(
            "ktc2023, the four training targets",
            from level in Enumerable.Range(1, Levels)
            from target in Enumerable.Range(1, 4)
            select (
                level,
                reference[0],
                Inputs.Frames($"ktc2023/data{target}.mat", Inputs.Rig("ktc2023")).Frames[0],
                TruthOf(target)
            ),
            settings
        );
    }

    public static void RunSimulated() =>
        Simulated(
            "The same rig simulated, six targets a level, of two to four objects",
            Enumerable.Range(1, Levels),
            6,
            0
        );

    public static void RunUneven() =>
        Simulated("Six such targets a level, in a liquid with a log-s.d. of 0.3", [1, 3, 5], 6, liquidSd: 0.3);

    private static void Simulated(string title, IEnumerable<int> levels, int targets, double liquidSd)
    {
        Settings settings = Inputs.Frames("ktc2023/ref.mat", Inputs.Rig("ktc2023")).Settings;
        var tank = new SimulatedTank(settings, new PixelGrid(settings.Rig.Vessel, KtcScore.Across));
        Report(
            title,
            from level in levels
            from target in Enumerable.Range(0, targets)
            let scene = tank.UnevenScene((10 * level) + target, liquidSd)
            select (level, tank.Reference, scene.Frame, scene.Truth),
            settings
        );
    }

    private static void Report(
        string title,
        IEnumerable<(int Level, Frame Reference, Frame Frame, Material[] Truth)> cases,
        Settings settings
    )
    {
        SolidScore[] scores =
        [
            .. cases
                .ToArray()
                .AsParallel()
                .AsOrdered()
                .Select(item =>
                {
                    Frame frame = AtLevel(settings.Rig.Protocol, item.Frame, item.Level);
                    return new SolidScore(
                        item.Level,
                        item.Truth,
                        Segment(settings, frame, item.Reference, KtcScore.Across)
                    );
                }),
        ];
        Console.WriteLine($"{title}: {SolidScore.Describe(scores)}");
        foreach (IGrouping<int, SolidScore> level in scores.GroupBy(score => score.Level))
            Console.WriteLine($"  level {level.Key}: {SolidScore.Describe([.. level])}");
    }

    private static Segmentation Segment(Settings settings, Frame frame, Frame reference, int across)
    {
        Model model = Model.Create(
            settings with
            {
                Dynamics = new Dynamics { Kind = DynamicsKind.None },
            },
            [frame],
            OneThread,
            [reference]
        );
        return new Segmenter(model).Segment(frame, new PixelGrid(settings.Rig.Vessel, across));
    }

    /// <summary>Level L takes away electrodes 1 to 2(L − 1).</summary>
    public static Frame AtLevel(Protocol protocol, Frame frame, int level) =>
        frame with
        {
            Volts = frame
                .Volts.ToArray()
                .Select(
                    (volts, i) =>
                        Enumerable.Range(0, 2 * (level - 1)).Any(electrode => protocol.Uses(i, electrode))
                            ? double.NaN
                            : volts
                )
                .ToArray(),
        };

    // The file holds the picture column by column, top first.
    public static Material[] TruthOf(int target)
    {
        using IFrameSource source = Sources.Open(Inputs.Data($"ktc2023/true{target}.mat"), "truth");
        double[][] columns =
        [
            .. source.Select(new FrameRequest(KtcScore.Across, 1, false)).ReadFrom(0).Select(column => column.Values),
        ];
        return
        [
            .. Enumerable
                .Range(0, KtcScore.Across * KtcScore.Across)
                .Select(pixel => (Material)columns[pixel % KtcScore.Across][^(1 + (pixel / KtcScore.Across))]),
        ];
    }

    private static IEnumerable<Point> Centroids(Segmentation segments, Material material) =>
        segments
            .Grid.Regions(segments.Materials)
            .Where(region => segments.Materials[region[0]] == material)
            .Select(region => 1.0 / region.Length * region.Select(segments.Grid.CentreOf).Aggregate((a, b) => a + b));
}
