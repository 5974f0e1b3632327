namespace Gyre.Analysis;

/// <summary>The posterior on a grid. Pixels outside the vessel are NaN.</summary>
/// <param name="Grid">Where the pixels are.</param>
/// <param name="Mean">The mean of the conductivity.</param>
/// <param name="Sd">The s.d. of the conductivity.</param>
/// <param name="LogMean">The mean of its natural logarithm.</param>
/// <param name="LogSd">The s.d. of its natural logarithm.</param>
public sealed record FieldImage(PixelGrid Grid, float[] Mean, float[] Sd, float[] LogMean, float[] LogSd)
{
    /// <summary>exp(<see cref="LogMean"/>): the median conductivity, where its logarithm is Gaussian.</summary>
    public float[] GeometricMean() => Array.ConvertAll(LogMean, MathF.Exp);
}
