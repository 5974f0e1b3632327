using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Tests.Inference;
using MathNet.Numerics.Statistics;

namespace Gyre.Bench;

/// <summary>The Monte Carlo error of the modes' weights, on toys whose weights are known and whose evidence is 1.</summary>
internal static class ModeWeights
{
    private const int Seeds = 40;
    private const double Tolerance = 0.05;

    public static void Run()
    {
        foreach (int particles in (int[])[1000, 2000])
        {
            (double[] Errors, double LogEvidence)[] runs =
            [
                .. Enumerable.Range(1, Seeds).AsParallel().Select(seed => Weigh(seed, particles)),
            ];
            double[] errors = [.. runs.SelectMany(run => run.Errors)];
            double[] evidences = [.. runs.Select(run => run.LogEvidence)];
            int within = runs.Count(run => run.Errors.MaximumAbsolute() <= Tolerance);
            Console.WriteLine(
                $"{particles} particles: weights off by {errors.RootMeanSquare():F3} (r.m.s.), "
                    + $"{errors.MaximumAbsolute():F3} at worst, and within {Tolerance} on {within} of {Seeds} seeds; "
                    + $"log evidence off by {evidences.RootMeanSquare():F2}, {evidences.MaximumAbsolute():F2} at worst"
            );
        }
    }

    private static (double[] Errors, double LogEvidence) Weigh(int seed, int particles)
    {
        var toy = new SeparateModes(seed);
        Landscape landscape = toy.UnderItsPrior();
        var filter = new Filter { Particles = particles, IsForOneFrame = true };
        FilterStep step = new ModalUpdate(filter, landscape, threads: 1, default).Run(new RandomSource(seed)).Step;

        double[] errors = [.. SeparateModes.Weights.Select(weight => -weight)];
        foreach (WeighedPeak mode in step.TakeCensus!(default).Modes)
            errors[toy.ModeOf(mode.Belief.Mean)] += mode.Weight;
        return (errors, step.LogEvidence);
    }
}
