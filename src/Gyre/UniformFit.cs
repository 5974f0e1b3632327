using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;

namespace Gyre;

/// <summary>The uniform vessel that best explains a frame.</summary>
/// <param name="AmperesPerSiemensPerMetre">The current over the conductivity: all that the readings' size can tell. Negative if their sign is wrong.</param>
/// <param name="ContactMetres">Contact impedance times conductivity.</param>
/// <param name="RelativeError">The r.m.s. of what is left, relative to the readings.</param>
internal sealed record UniformFit(double AmperesPerSiemensPerMetre, double ContactMetres, double RelativeError)
{
    /// <summary>Contact impedance times conductivity, over the electrode's width, where nothing says otherwise.</summary>
    public const double UsualContact = 0.1;

    public static UniformFit Of(ModelParts parts, Settings settings, ReadOnlyMemory<double> volts)
    {
        (Protocol protocol, Electrodes electrodes) = (settings.Rig.Protocol, settings.Rig.Electrodes);
        int[] usable = [.. Enumerable.Range(0, volts.Length).Where(i => protocol.Readings[i].IsUsed && double.IsFinite(volts.Span[i]))];
        double usual = UsualContact * (electrodes.WidthMetres ?? 0);
        UniformFit With(double contactMetres) => Scaled(parts.UniformVolts(settings, Vectors.Filled(electrodes.Count, contactMetres)), volts.Span, usable, contactMetres);

        // Only a reading on a driven electrode says much about its contact. The prior on it has an s.d. of 2 in the logarithm.
        if (settings.Solver.Kind == SolverKind.Collocation || !usable.Any(protocol.TouchesDrive))
            return With(usual);
        double LogPosterior(double contact) => (-0.5 * electrodes.Count * Math.Log(With(contact).RelativeError + 1e-3)) - (Math.Pow(Math.Log(contact / usual), 2) / 8);
        return With(Search.Maximise(LogPosterior, usual, 1.6, usual / 300, usual * 300).At);
    }

    // Least squares on relative errors, with a floor under the smallest readings.
    private static UniformFit Scaled(double[] uniform, ReadOnlySpan<double> volts, int[] usable, double contactMetres)
    {
        double floor = 0.01 * usable.Average(i => uniform[i] * uniform[i]), modelSquares = 0, products = 0, dataSquares = 0;
        foreach (int i in usable)
        {
            double weight = 1 / ((uniform[i] * uniform[i]) + floor);
            (modelSquares, products, dataSquares) = (modelSquares + (weight * uniform[i] * uniform[i]), products + (weight * uniform[i] * volts[i]), dataSquares + (weight * volts[i] * volts[i]));
        }
        return new UniformFit(products / modelSquares, contactMetres, Math.Sqrt(Math.Max(0, 1 - (products * products / (modelSquares * dataSquares)))));
    }
}
