using Gyre.Inference;

namespace Gyre.Experiments;

/// <summary>How one posterior is sampled.</summary>
/// <param name="Particles">Their number.</param>
/// <param name="Moves">The moves at each stage of the paper's plain filter; null for the modal sampler.</param>
internal sealed record Effort(int Particles, int? Moves = null)
{
    public Filter ApplyTo(Filter filter) =>
        filter with
        {
            Sampler = Moves is null ? Sampler.Modal : Sampler.Plain,
            Particles = Particles,
            Moves = Moves,
            Stages = 1000,
        };

    /// <summary>Its cost in likelihoods, roughly, to run the longest jobs first.</summary>
    public double Solves(int frames) =>
        Moves is { } moves ? (20 + (12.0 * frames)) * Particles * moves
        : frames == 1 ? 300.0 * Particles
        : 70.0 * frames * Particles;

    public override string ToString() => Moves is null ? $"{Particles}" : $"{Particles}x{Moves}";
}
