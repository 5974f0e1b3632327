using Gyre.Inference;
using Gyre.Rigs;
using Gyre.Signals;

namespace Gyre;

/// <summary>Finds the reasons not to believe a frame's intervals.</summary>
internal static class Sceptic
{
    // Instruments have channel errors of 5 to 15 %.
    private const double MostChannelError = 0.15;

    // A field this many times the prior's s.d. leaves under half of the 90 % intervals right.
    private const double MostStrain = 3;

    /// <summary>The doubts that do not depend on a fit.</summary>
    public static Doubts Standing(Model model, PreparedFrame frame) =>
        model.Doubts
        | (frame.Faults.LooksDry ? Doubts.DryElectrodes : Doubts.None)
        | (
            frame.Faults.Electrodes.Any(found => found.Fault == ChannelFault.Nonreciprocal)
                ? Doubts.BadContact
                : Doubts.None
        );

    /// <summary>The doubt that a fit's misfit raises. One that is not a number raises it too.</summary>
    public static Doubts OfMisfit(Model model, FilterStep step) =>
        step.Misfit <= model.Settings.Sensor.Misfit ? Doubts.None : Doubts.Misfit;

    /// <param name="model">The model.</param>
    /// <param name="frame">The frame.</param>
    /// <param name="update">Its fit.</param>
    /// <param name="residualVolts">Computes what the fit leaves of each reading.</param>
    public static Doubts Judge(Model model, PreparedFrame frame, SpreadStep update, Func<double[]?> residualVolts)
    {
        Doubts doubts = Standing(model, frame) | OfMisfit(model, update.Step);
        if (update.Strain > MostStrain)
            doubts |= Doubts.AbsurdField;

        // Noise that comes from the data swells to cover any residual, so the misfit says nothing.
        Noise noise = model.Settings.Noise;
        bool isElastic = noise.Adaptive == true || noise.LastingShare is not null;
        if (isElastic && residualVolts() is { } residuals)
        {
            double error = ChannelError.RelativeSize(model.Settings, frame.Frame.Volts.Span, residuals);
            doubts |= error > MostChannelError ? Doubts.Unexplained : Doubts.None;
        }
        return doubts;
    }
}
