using Gyre.Analysis;
using Gyre.Simulation;

namespace Gyre.Tests;

/// <summary>Scores pictures against a simulator's truth. The benchmarks compile this file too, so that both measure one thing.</summary>
internal sealed class Scorer(Simulator simulator, PixelGrid grid)
{
    private readonly Func<SimulatedFrame, double[]> _truthOf = simulator.Probe([.. grid.Inside.Select(grid.CentreOf)]);

    public Imager ImagerFor(Model model) => new(model, grid);

    /// <summary>The share of pixels inside their 90 % intervals, and the mean square error of the log-conductivity.</summary>
    public (double Coverage, double SquareError) Score(IEnumerable<(SimulatedFrame Truth, FieldImage Image)> frames)
    {
        (double Error, double Sd)[] pixels = [.. frames.SelectMany(frame => _truthOf(frame.Truth).Zip(grid.Inside, (truth, i) => (truth - frame.Image.LogMean[i], (double)frame.Image.LogSd[i])))];
        return (pixels.Average(pixel => Math.Abs(pixel.Error) < 1.6449 * pixel.Sd ? 1 : 0), pixels.Average(pixel => pixel.Error * pixel.Error));
    }
}
