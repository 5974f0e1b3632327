namespace Gyre.IO.Formats.Results;

/// <summary>What goes into a result folder.</summary>
public sealed record ResultOptions
{
    /// <summary>The size of the images.</summary>
    public int PixelsAcross { get; init; } = 64;

    /// <summary>Store the images of the first frame and every this many after it; 0 stores none.</summary>
    public int SaveEvery { get; init; } = 1;

    /// <summary>How far ahead to forecast from each frame; null for no forecast.</summary>
    public double? ForecastSeconds { get; init; }

    /// <summary>Whether the estimates also use later frames.</summary>
    public bool Smoothed { get; init; }

    /// <summary>Whether to write <c>report.html</c>.</summary>
    public bool Report { get; init; } = true;
}
