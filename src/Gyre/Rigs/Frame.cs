namespace Gyre.Rigs;

/// <summary>One scan of all the readings.</summary>
/// <param name="Number">The frame's place in its recording, from 1.</param>
/// <param name="TimeSeconds">When it was taken. Only differences matter.</param>
/// <param name="Volts">The readings, in the protocol's order. NaN marks a missing one.</param>
public sealed record Frame(long Number, double TimeSeconds, ReadOnlyMemory<double> Volts);
