namespace Gyre.Solvers.Elements;

/// <summary>How long a mesh's edges are. They are shortest at the ends of the electrodes, where the current density is singular.</summary>
/// <param name="AtEnds">The length there, as a share of the narrower of the electrode and the gap.</param>
/// <param name="Growth">How much the length grows with distance from there.</param>
/// <param name="Longest">The limit, as a share of the vessel's size.</param>
internal readonly record struct MeshGrading(double AtEnds, double Growth, double Longest)
{
    public static MeshGrading For(Resolution resolution) => resolution switch
    {
        Resolution.Coarse => new(1.0, 0.55, 0.42),
        Resolution.Medium => new(0.5, 0.6, 0.28),
        _ => new(0.02, 0.65, 0.1),
    };

    /// <summary>The same near the wall, and fine enough inside to hold a core.</summary>
    public MeshGrading ForCore() => this with { Longest = Math.Max(0.1, 0.55 * Longest) };

    /// <summary>The mesh that a resolution's error is measured against.</summary>
    public static MeshGrading ReferenceFor(Resolution resolution) => resolution == Resolution.Fine ? new(0.003, 0.45, 0.06) : For(Resolution.Fine);
}
