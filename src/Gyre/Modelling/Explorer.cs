using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre;

/// <summary>
/// Images one frame, and finds its modes. A Gaussian fit knows only the mode that it climbed to, so it stands only if a
/// search finds no other that matters. Otherwise particles weigh them.
/// </summary>
internal sealed class Explorer(Model model, RunOptions options, CancellationToken cancellation)
{
    // The fit stands if it is within so many s.d. (r.m.s.) of a lone peak.
    private const double SameWithin = 0.5;

    // Whoever chose the Gaussian filter wants an answer soon, so the search and the weighing are modest.
    private static readonly Filter Modest = new() { Particles = 200, IsForOneFrame = true };

    public (Estimate Estimate, ModeSurvey? Modes) Run(Frame frame)
    {
        Tracker tracker = model.TrackerOfOneFrame(options);
        Estimate estimate = tracker.Update(frame, cancellation);
        if (estimate.Step is null || model.Settings.Rig.IsVolume)
            return (estimate, null);
        if (model.Settings.Filter.Kind == FilterKind.Particle)
            return (estimate, tracker.FindModes(cancellation));

        var landscape = new Landscape(model.Dynamics.Static(estimate.Posterior.Spread.Allowed), tracker.Likelihood!);
        var update = new ModalUpdate(Modest, landscape, options.Threads, cancellation);
        var random = new RandomSource(options.Seed);
        FoundPeaks found = update.Search(random);
        WeighedPeak best = WeighedPeak.Of(landscape, found.Peaks[0], weight: 1);

        // Where no field fits, the frame is untrusted in any case, and weights would mean nothing.
        if (best.Misfit > model.Settings.Sensor.Misfit)
            return (estimate, null);
        if (
            found.LeadingShare >= FoundPeaks.LoneShare
            && !found.IsRugged
            && IsNear(estimate.Posterior.Belief, best.Belief)
        )
            return (estimate, ModeSurvey.Of(new Census([best], found.Starts, false), model, estimate.Posterior));

        (Sample particles, _, FilterStep step) = update.Run(found, random);
        Estimate weighed = tracker.Revise(estimate, particles, step);
        return (weighed, tracker.FindModes(cancellation));
    }

    private static bool IsNear(Belief fit, Gaussian peak)
    {
        double[] variances = peak.Variances();
        double squares = variances
            .Select((variance, i) => Math.Pow(fit.Mean[i] - peak.Mean[i], 2) / variance)
            .Average();
        return squares < SameWithin * SameWithin;
    }
}
