namespace Gyre.Solvers;

/// <summary>What the last check of a solver against a better one fixed.</summary>
/// <param name="LogOffsets">The correction of each transfer resistance.</param>
/// <param name="Transfers">The transfer resistances there, in volts.</param>
/// <param name="ErrorShare">The share of the error's s.d. that is counted.</param>
/// <param name="Core">The core's coordinates there, if there is one.</param>
internal sealed record Anchor(double[] LogOffsets, double[] Transfers, double ErrorShare, double[] Core)
{
    /// <summary>The sizes to which the error is relative: the transfer resistances at this check or an earlier one.</summary>
    public double[] ErrorVolts { get; init; } = Transfers;

    /// <summary>The size of that frame's readings over that of the mesh's own.</summary>
    public double SizeRatio { get; init; } = 1;
}

/// <summary>An <see cref="IObserver"/> between frames.</summary>
/// <param name="Correlation">How alike the field is expected to be to that at the last check.</param>
/// <param name="FramesSinceCheck">The frames since then.</param>
/// <param name="Anchor">What that check fixed; null before the first frame.</param>
/// <param name="NoiseSds">The readings' noise that the kept factors are for; null before the first frame.</param>
internal sealed record ObserverState(double Correlation, int FramesSinceCheck, Anchor? Anchor, double[]? NoiseSds)
{
    public static ObserverState Initial { get; } = new(0, 0, Anchor: null, NoiseSds: null);
}
