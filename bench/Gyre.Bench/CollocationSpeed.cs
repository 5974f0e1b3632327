using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Bench;

internal static class CollocationSpeed
{
    public static void Run()
    {
        Console.WriteLine("points  yardsticks a likelihood  over dpotrf of that order  bytes allocated");
        foreach (int points in new[] { 165, 209, 259, 316, 523 })
        {
            (Model sized, Frame readings) = Create($"solver.points={points}");
            ILikelihood likelihood = sized.Forward.CreateObserver(sized.Settings.Noise).Observe(readings, 0)!;
            var states = new RandomSource(1).NormalMatrix(64, sized.Space.Dimension);
            var fits = new Fit[64];
            double cost = Yardstick.Cost(() => likelihood.Evaluate(states, fits)) / states.Rows;
            double against =
                Yardstick.Ratio(
                    () => Yardstick.Time(() => likelihood.Evaluate(states, fits)),
                    () => Yardstick.Seconds(points),
                    rounds: 9
                ) / states.Rows;
            long before = GC.GetAllocatedBytesForCurrentThread();
            likelihood.Evaluate(states, fits);
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Console.WriteLine($"{points, 6}  {cost, 23:F2}  {against, 25:F2}  {allocated, 15}");
        }

        CompareThreads("plain", "filter.moves=2");
        CompareThreads("modal", "filter.particles=1000");
    }

    // Two updates side by side share nothing, so they show what the machine's second core is worth just then.
    private static void CompareThreads(string sampler, string setting)
    {
        (Model model, Frame frame) = Create(setting);
        void Update(int threads) => new Tracker(model, new RunOptions { Threads = threads }).Update(frame);
        double Alone() => Yardstick.Time(() => Update(1));
        double Shared() => Yardstick.Time(() => Update(2));
        double SideBySide() => Yardstick.Time(() => Parallel.For(0, 2, _ => Update(1))) / 2;
        Console.WriteLine(
            $"Two threads over one, on a whole update of the {sampler} sampler: "
                + $"{Yardstick.Ratio(Alone, Shared, rounds: 5):F2}; "
                + $"{Yardstick.Ratio(SideBySide, Shared, rounds: 5):P0} of the rate of two updates side by side"
        );
    }

    private static (Model, Frame) Create(string setting)
    {
        Model model = Model.Create(Inputs.Rig("paper", setting).Settings);
        return (model, new Frame(1, 0, model.Predict(new Field(2.5)).MeanVolts.ToArray()));
    }
}
