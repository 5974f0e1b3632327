using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>The ways that the field may change between frames.</summary>
public enum DynamicsKind
{
    /// <summary>The paper's: variance is added at a steady rate, without end.</summary>
    Brownian,

    /// <summary>Each frame starts from the prior.</summary>
    None,
}

/// <summary>How the field changes between frames. A value left null is taken from the data.</summary>
public sealed record Dynamics
{
    /// <summary>The kind of change.</summary>
    public DynamicsKind Kind { get; init; }

    /// <summary>Brownian: the variance that the log-conductivity at a point gains in a second. The paper's λ.</summary>
    public double? VariancePerSecond { get; init; }

    /// <summary>Brownian: the first frame's variance is λ·(one frame period + this). The paper's τ.</summary>
    public double? OffsetSeconds { get; init; }

    internal void Validate()
    {
        SettingException.RequirePositive("dynamics.variance_per_s", VariancePerSecond);
        SettingException.RequireBetween("dynamics.offset_s", OffsetSeconds, 0, 1e30);
    }
}
