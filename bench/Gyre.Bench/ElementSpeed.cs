using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers.Elements;

namespace Gyre.Bench;

internal static class ElementSpeed
{
    public const int FramesNeeded = (Rounds + 2) * FramesARound;

    private const int FramesARound = 100;
    private const int Rounds = 21;

    private static readonly RunOptions OneThread = new() { Threads = 1 };

    public static void Run()
    {
        // First, so that it pays for compiling the code as a user's run does.
        Settings pipe = Inputs.Rig("pipe16").Settings;
        double setUp = Yardstick.Time(() => Model.Create(pipe, options: OneThread)) / Yardstick.Seconds();
        Console.WriteLine($"Set-up of pipe16.toml, nothing cached, one thread: {setUp:F0} yardsticks");

        Console.WriteLine(
            "electrodes  mesh    unknowns  yardsticks a frame: Gaussian  200 particles  particle likelihood / CHOLMOD"
        );
        foreach (
            (int count, string resolution) in new[]
            {
                (8, "coarse"),
                (8, "medium"),
                (16, "coarse"),
                (16, "medium"),
                (32, "medium"),
            }
        )
        {
            Settings settings = Inputs
                .Rig("pipe16", [.. FrameSpeed.WithElectrodes(count), $"solver.resolution={resolution}"])
                .Settings;
            Model model = Model.Create(settings);
            Frame[] frames = FrameSpeed.Simulate(settings, FramesNeeded);
            var solver = (ElementSolver)model.Forward;
            Console.WriteLine(
                $"{count, 10}  {resolution, -6}  {((FlatSolver)((StateOnMesh)solver.Own).Mesh).System.UnknownCount, 8}  "
                    + $"{FrameCost(model, frames), 28:F1}  {ParticleCost(model, frames), 13:F0}  "
                    + $"{AgainstCholmod(model, solver, frames[0]), 29:F3}"
            );
        }
    }

    /// <summary>The Gaussian filter's update with its checks against the fine mesh, and the indices.</summary>
    public static double FrameCost(Model model, Frame[] frames)
    {
        var tracker = new Tracker(model, OneThread);
        var next = 0;
        return Yardstick.Cost(
                () =>
                {
                    for (int i = 0; i < FramesARound; i++)
                        tracker.Update(frames[next++]).Posterior.Indices();
                },
                Rounds
            ) / FramesARound;
    }

    /// <summary>The frames after the first, which starts from the prior and costs far more.</summary>
    private static double ParticleCost(Model model, Frame[] frames)
    {
        Model particles = model.With(
            model.Settings with
            {
                Filter = new Inference.Filter { Kind = Inference.FilterKind.Particle, Particles = 200 },
            },
            keepParts: true
        );
        var tracker = new Tracker(particles, OneThread);
        var next = 0;
        return Yardstick.Cost(() => tracker.Update(frames[next++]).Posterior.Indices(), rounds: 3);
    }

    private static double AgainstCholmod(Model model, ElementSolver solver, Frame frame)
    {
        const int Count = 256;
        using var peer = new Cholmod(((FlatSolver)((StateOnMesh)solver.Own).Mesh).System);
        ILikelihood likelihood = solver.CreateObserver(model.Settings.Noise).Observe(frame, 0)!;
        var states = new RandomSource(1).NormalMatrix(Count, model.Space.Dimension);
        var fits = new Fit[Count];
        return Yardstick.Ratio(
            () => Yardstick.Time(() => likelihood.Evaluate(states, fits)),
            () =>
                Yardstick.Time(() =>
                {
                    for (int i = 0; i < Count; i++)
                        peer.Factorise();
                })
        );
    }
}
