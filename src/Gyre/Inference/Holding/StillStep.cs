using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>A step that leaves the field where it is, and is the same about every state.</summary>
/// <param name="Factors">What scales each coordinate.</param>
/// <param name="Variances">Those of the noise that is added to each.</param>
/// <param name="Links">A few coordinates that add to others. None both gives and takes.</param>
internal sealed record StillStep(double[] Factors, double[] Variances, Link[] Links)
{
    /// <summary>Whether another step's noise, and what it forgets, are within a factor of this one's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsWithin(double factor, StillStep other)
    {
        bool AreNear(double a, double b) => a <= factor * b && b <= factor * a;
        for (int i = 0; i < Factors.Length; i++)
        {
            if (!AreNear(Variances[i], other.Variances[i]) || !AreNear(1 - Factors[i], 1 - other.Factors[i]))
                return false;
        }

        return true;
    }

    /// <summary>The step that lies a share of the way to another.</summary>
    public StillStep Towards(StillStep other, double share)
    {
        double[] Between(double[] from, double[] to)
        {
            double[] between = [.. to];
            Vectors.AddScaled(between, -1, from);
            Vectors.Scale(between, share);
            Vectors.AddScaled(between, 1, from);
            return between;
        }

        Link Blend(Link own, Link to) => own with { Weight = double.Lerp(own.Weight, to.Weight, share) };
        return new StillStep(
            Between(Factors, other.Factors),
            Between(Variances, other.Variances),
            Links.Length == 0 ? Links : [.. Links.Zip(other.Links, Blend)]
        );
    }

    /// <summary>Takes a covariance, with both its triangles, through the step some number of times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(Matrix covariance, int times)
    {
        for (int time = 0; time < times; time++)
        {
            // F = D·(I + D⁻¹·links), with D the factors.
            foreach (Link link in Links)
            {
                double weight = link.Weight / Factors[link.To];
                Vectors.AddScaled(covariance[link.To], weight, covariance[link.From]);
                for (int i = 0; i < Factors.Length; i++)
                    covariance[i, link.To] += weight * covariance[i, link.From];
            }

            for (int i = 0; i < Factors.Length; i++)
            {
                Vectors.MultiplyEach(covariance[i], Factors, covariance[i]);
                Vectors.Scale(covariance[i], Factors[i]);
                covariance[i, i] += Variances[i];
            }
        }
    }
}
