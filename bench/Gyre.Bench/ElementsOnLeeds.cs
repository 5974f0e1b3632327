using Gyre.Analysis;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Bench;

internal static class ElementsOnLeeds
{
    private const int Ahead = 5;
    private const int FirstAfterInjection = 15;

    public static void Run()
    {
        Pass gaussian = Track();
        Pass[] particles = [.. Enumerable.Range(1, 4).Select(seed => Track(seed, "filter.kind=particle"))];
        static string Apart(Pass a, Pass b) => $"{Images.Rms(a.Images.Zip(b.Images, Images.Distance)):F2}";
        IEnumerable<string> pairs = particles.SelectMany(
            (pass, i) => particles.Skip(i + 1).Select(other => Apart(pass, other))
        );
        Console.WriteLine(
            "Particle filter, four seeds: its mean is "
                + $"{string.Join(", ", particles.Select(pass => Apart(gaussian, pass)))} s.d. "
                + "from the Gaussian filter's (r.m.s.), "
                + $"and the seeds are {string.Join(", ", pairs)} s.d. apart."
        );
        Console.WriteLine(
            $"The Gaussian filter is {Apart(gaussian, Track(1, "filter.renew_beyond=0"))} s.d. from one that holds nothing."
        );
        Console.WriteLine(
            $"Misfit from {gaussian.Estimates.Min(estimate => estimate.Step!.Misfit):F2} to "
                + $"{gaussian.Estimates.Max(estimate => estimate.Step!.Misfit):F2}."
        );

        Pass swirl = Track(1, "dynamics.kind=swirl");
        Console.WriteLine(
            "Swirl, degrees a frame: "
                + $"{string.Join(' ', swirl.Estimates.Select(estimate => $"{360 * estimate.Posterior.Indices()["swirl_turns_per_s"].Median:F0}"))}"
        );
        foreach ((string name, Pass pass) in new[] { ("reverting", gaussian), ("swirl", swirl) })
        {
            double Error(FieldImage[] guesses) =>
                Images.Rms(
                    Enumerable
                        .Range(FirstAfterInjection - 1, pass.Images.Length - Ahead - FirstAfterInjection + 1)
                        .SelectMany(i =>
                            guesses[i]
                                .Grid.Inside.Select(pixel =>
                                    (double)guesses[i].LogMean[pixel] - pass.Images[i + Ahead].LogMean[pixel]
                                )
                        )
                );
            Console.WriteLine(
                $"{name}: {Ahead} frames ahead, from frame {FirstAfterInjection}, the forecast is off by "
                    + $"{Error(pass.Forecasts):F3} and \"no change\" by {Error(pass.Images):F3}."
            );
        }
    }

    private static Pass Track(int seed = 1, params string[] overrides)
    {
        RigFile rig = Inputs.Rig("leeds", overrides);
        Frame[] frames = Inputs.Leeds(rig);
        Model model = Model.Create(rig.Settings, frames);
        Tracker tracker = new Tracker(model, new RunOptions { Seed = seed });
        Imager imager = Images.ImagerFor(model);
        Estimate[] estimates = [.. frames.Select(frame => tracker.Update(frame))];
        return new Pass(
            estimates,
            [.. estimates.Select(estimate => imager.Render(estimate.Posterior))],
            [.. estimates.Select(estimate => imager.Render(estimate.Posterior.Forecast(Ahead)))]
        );
    }

    private sealed record Pass(Estimate[] Estimates, FieldImage[] Images, FieldImage[] Forecasts);
}
