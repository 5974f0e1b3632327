namespace Gyre.Bench;

/// <summary>Whole commands, from the start of the process to its end.</summary>
internal static class CommandSpeed
{
    public static void Run()
    {
        using var shop = new Workshop();
        string leeds = Inputs.Data("leeds-2005/ST1trial3.DAT");
        double TrackLeeds() => shop.Track([leeds, "--rig", "examples/rigs/leeds.toml"]).Seconds;
        Console.WriteLine(
            !File.Exists(leeds)
                ? "The Leeds recording is absent: set GYRE_DATA."
                : "gyre track on the Leeds recording, with its report and nothing cached: "
                    + $"{Yardstick.Ratio(TrackLeeds, Yardstick.Seconds, rounds: 5):F0} "
                    + "yardsticks"
        );

        if (File.Exists(Inputs.Data("ktc2023/ref.mat")))
        {
            Segment(shop, "--no-search");
            Segment(shop);
        }

        string[] cycle = Workshop.Cycle(Inputs.Rig("pipe16").Settings, 2000);
        string[] pipe = ["--rig", "examples/rigs/pipe16.toml", "--threads", "1"];
        (double Seconds, double Megabytes) Frames(int count) =>
            shop.Track([shop.Write("frames.csv", cycle, count), .. pipe, "--save-every", "20"]);
        (double Seconds, double Megabytes) Particles(int count) =>
            shop.Track([
                shop.Write("frames.csv", cycle, 4),
                .. pipe,
                "--set",
                "filter.kind=particle",
                "--set",
                $"filter.particles={count}",
            ]);
        var few = Frames(6000);
        var many = Frames(60_000);
        Console.WriteLine(
            $"60,000 frames against 6,000: {many.Seconds / few.Seconds:F1} times the time; "
                + $"{many.Megabytes:F0} MB against {few.Megabytes:F0} MB"
        );
        Console.WriteLine(
            $"2,000 particles against 200: {Particles(2000).Seconds / Particles(200).Seconds:F1} times the time"
        );
    }

    private static void Segment(Workshop shop, params string[] search)
    {
        string[] options = ["--rig", "examples/rigs/ktc2023.toml", "--reference", Inputs.Data("ktc2023/ref.mat")];
        double Cost(int target)
        {
            string frame = Inputs.Data($"ktc2023/data{target}.mat");
            string[] command = ["image", frame, .. options, "--segment", "--threads", "1", .. search];
            return Yardstick.Ratio(() => shop.Measure(command).Seconds, Yardstick.Seconds, rounds: 1);
        }

        Console.WriteLine(
            $"gyre image --segment {string.Concat(search)} on the four Kuopio targets, nothing cached: "
                + $"{string.Join(", ", Enumerable.Range(1, 4).Select(target => $"{Cost(target):F0}"))} yardsticks"
        );
    }
}
