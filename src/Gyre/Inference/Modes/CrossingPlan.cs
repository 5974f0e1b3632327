namespace Gyre.Inference;

/// <summary>How much work a <see cref="BridgeRun"/> does.</summary>
/// <param name="Walkers">Their number.</param>
/// <param name="DrawsEach">The draws that each gives. Crossing costs far more than drawing again at the far end.</param>
/// <param name="MostStages">The ladder's limit.</param>
internal sealed record CrossingPlan(int Walkers, int DrawsEach, int MostStages)
{
    /// <summary>The share of the effective size that a stage keeps. Shorter stages weigh peaks with less noise.</summary>
    public double KeptShare { get; init; } = 0.6;

    /// <summary>The jumps offered to a walker before each path.</summary>
    public int Jumps { get; init; }

    /// <summary>
    /// The most of the way left that a stage may go, until nearly there. The last stages free the walkers to spread
    /// along the ridges, and the effective size can't show the mass that none has reached yet.
    /// </summary>
    public double MostOfTheWay { get; init; } = 1;

    /// <summary>The paths before the first draw: with the draws' own, they make a dozen or more.</summary>
    public int SettlingPaths => DrawsEach >= 8 ? 3 : 6;

    public int PathsPerDraw => Math.Max(1, 8 / DrawsEach);

    /// <summary>The plan for a mixture of several peaks.</summary>
    public CrossingPlan AmongPeaks() => this with { KeptShare = 0.8, Jumps = 1 };

    /// <summary>The plan where those peaks' weights are the point.</summary>
    public CrossingPlan ToWeighPeaks() => this with { KeptShare = 0.9, Jumps = 2, MostOfTheWay = 0.4 };
}
