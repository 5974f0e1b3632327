using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>
/// What is believed of one frame before any reading: the log-conductivity is a level plus a smooth Gaussian field.
/// A value left null is taken from the data or from the vessel's size.
/// </summary>
public sealed record Prior
{
    /// <summary>The conductivity about which the field varies.</summary>
    public double? MedianSiemensPerMetre { get; init; }

    /// <summary>The s.d. of the part of the log-conductivity that is the same everywhere.</summary>
    public double? LevelSd { get; init; }

    /// <summary>The s.d. of the rest of the log-conductivity at a point.</summary>
    public double? LogSd { get; init; }

    /// <summary>The distance over which the field is correlated.</summary>
    public double? LengthMetres { get; init; }

    /// <summary>The share of the field's variance that the expansion keeps. The rest is added to every reported s.d.</summary>
    public double? VarianceKept { get; init; }

    internal void Validate(Vessel vessel)
    {
        SettingException.RequirePositive("prior.median_s_per_m", MedianSiemensPerMetre);
        SettingException.RequireBetween("prior.level_sd", LevelSd, 0, 5);
        SettingException.RequireBetween("prior.log_sd", LogSd, 1e-4, 5);
        SettingException.RequireBetween("prior.length_m", LengthMetres, 0.05 * vessel.SizeMetres, 10 * vessel.SizeMetres);
        SettingException.RequireBetween("prior.variance_kept", VarianceKept, 0.5, 0.9999999);
    }
}
