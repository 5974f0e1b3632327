using Gyre.Analysis;
using Gyre.Inference;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Bench;

internal static class PaperOnLeeds
{
    public static void Run()
    {
        foreach ((bool modelError, long steps) in new[] { (true, 400_000), (false, 4_000_000) })
        {
            RigFile rig = Inputs.Rig("paper", $"solver.model_error={(modelError ? "true" : "false")}");
            Model model = Model.Create(rig.Settings);
            (Estimate estimate, ChainRun chains) = model.Sample(Inputs.Leeds(rig)[13], steps);
            double sd = Images.ImagerFor(model).Render(estimate.Posterior).Sd.Where(float.IsFinite).Average();
            Console.WriteLine(
                $"Frame 14, model error {modelError}, {steps} steps: s.d. "
                    + $"{sd:F2}, effective size {chains.Worst.EffectiveSize:F0}, R-hat {chains.Worst.RHat:F3}"
            );
        }

        FieldImage[] first = Track(seed: 1);
        FieldImage[] second = Track(seed: 2);
        double[] distances = [.. first.Zip(second, Images.Distance)];
        Console.WriteLine(
            $"The seeds' means differ by {Images.Rms(distances):F2} s.d. "
                + $"(r.m.s.), and by {distances.Max():F2} in the worst frame. Peak memory {Inputs.PeakMemory}."
        );
    }

    private static FieldImage[] Track(long seed)
    {
        RigFile rig = Inputs.Rig("paper", "filter.sampler=plain");
        Model model = Model.Create(rig.Settings);
        var tracker = new Tracker(model, new RunOptions { Seed = seed });
        var imager = Images.ImagerFor(model);
        var totals = new RunTotals();
        List<FieldImage> images = [];
        foreach (Frame frame in Inputs.Leeds(rig))
        {
            Estimate estimate = tracker.Update(frame);
            totals.Add(estimate);
            images.Add(imager.Render(estimate.Posterior));
        }
        Console.WriteLine($"Seed {seed}: {totals.Likelihoods} likelihoods, log evidence {totals.LogEvidence:F1}");
        return [.. images];
    }
}
