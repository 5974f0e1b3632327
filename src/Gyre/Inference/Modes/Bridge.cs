using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>A particle on a <see cref="Bridge"/>, with the mixture's density at it.</summary>
internal sealed record Walker(Spot Spot, double LogMixture, double[] MixtureGradient, double[] Shares)
{
    public Draw Draw => Spot.Draw;

    /// <summary>The peak with the greatest share of the mixture here.</summary>
    public int NearestPeak { get; } = Array.IndexOf(Shares, Shares.Max());

    /// <summary>The log of the posterior over the mixture: what tempering raises to a power.</summary>
    public double LogRatio => Draw.Height - LogMixture;
}

/// <summary>
/// The densities mixture^(1 − exponent) × posterior^exponent, and two moves that leave them invariant. Hamiltonian
/// moves follow a curved ridge, where a random walk must creep; jumps go between peaks.
/// </summary>
internal sealed class Bridge(Landscape landscape, PeakMixture mixture)
{
    // A path whose energy is this far off will not be accepted, and is not followed further.
    private const double LostEnergy = 200;

    /// <summary>Null if the state can't be solved.</summary>
    public Walker? At(double[] normals, bool withJacobian = true)
    {
        if (landscape.At(normals, withJacobian) is not { } spot)
            return null;
        (double log, double[] gradient, double[] shares) = mixture.At(normals);
        return new Walker(spot, log, gradient, shares);
    }

    /// <summary>Offers a jump, and returns where the walker then is.</summary>
    public Walker Jump(Walker from, double exponent, ref RandomSource random)
    {
        Walker? to = At(mixture.Jump(from.Draw.Normals, from.Shares, ref random));
        return to is not null && Math.Log(random.Uniform()) < exponent * (to.LogRatio - from.LogRatio) ? to : from;
    }

    /// <summary>Offers a path of leapfrog steps, and returns where the walker then is.</summary>
    public Walker Glide(Walker from, double exponent, Masses masses, double step, int steps, ref RandomSource random)
    {
        Matrix massRoot = masses.RootAt(from);

        // The momentum is kept whitened by the mass.
        var momentum = new double[landscape.Dimension];
        random.FillNormal(momentum);
        double Energy(Walker at) => (0.5 * Vectors.SumOfSquares(momentum)) - at.LogMixture - (exponent * at.LogRatio);

        double before = Energy(from);
        Walker here = from;
        double[] force = Force(here, exponent, massRoot);
        for (int i = 0; i < steps; i++)
        {
            Vectors.AddScaled(momentum, step / 2, force);
            double[] normals = [.. momentum];
            Dense.Solve(massRoot, normals);
            Vectors.Scale(normals, step);
            Vectors.AddScaled(normals, 1, here.Draw.Normals);
            if (At(normals, withJacobian: i == steps - 1) is not { } next)
                return from;
            here = next;
            force = Force(here, exponent, massRoot);
            Vectors.AddScaled(momentum, step / 2, force);
            if (!(Math.Abs(Energy(here) - before) < LostEnergy))
                return from;
        }

        return masses.AreAlike(from, here) && Math.Log(random.Uniform()) < before - Energy(here) ? here : from;
    }

    private static double[] Force(Walker at, double exponent, Matrix massRoot)
    {
        var force = new double[at.MixtureGradient.Length];
        Vectors.AddScaled(force, 1 - exponent, at.MixtureGradient);
        Vectors.AddScaled(force, exponent, at.Draw.Gradient);
        Vectors.AddScaled(force, -exponent, at.Draw.Normals);
        Dense.SolveTransposed(massRoot, force);
        return force;
    }
}
