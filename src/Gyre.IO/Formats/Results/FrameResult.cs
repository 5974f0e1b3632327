using Gyre.Analysis;

namespace Gyre.IO.Formats.Results;

/// <summary>One frame as the result files and the report see it.</summary>
internal sealed record FrameResult(Estimate Estimate, IReadOnlyList<Interval> Indices, IReadOnlyList<Interval> ForecastIndices)
{
    public double TimeSeconds => Estimate.Posterior.TimeSeconds;
}
