using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Widens a peak's Gaussian until it holds the ridge that bends away from it. Tempering narrows a cloud reliably, but
/// from one that is too thin it never sees the mass outside, and underrates that mode.
/// </summary>
internal static class Bending
{
    private const int Probes = 48;

    // The errors' tails are long, so their variance counts this many times.
    private const double Margin = 4;

    /// <summary>
    /// At a draw d from the peak, the readings leave their tangent by e ≈ ½·(J(d) − J)·d. Counting that as noise turns
    /// JᵀJ into Jᵀ·(I + EᵀE)⁻¹·J, where the rows of E are such errors over the root of their number.
    /// </summary>
    public static Peak Widen(Peak peak, Landscape landscape, RandomSource random)
    {
        if (landscape.At(peak.Top.Normals) is not { Jacobian: var tangent })
            return peak;
        double[] top = landscape.StateAt(peak.Top.Normals);
        Matrix errors = Matrix.Transient(Probes, tangent.Rows);
        var along = new double[tangent.Rows];
        for (int probe = 0; probe < Probes; probe++)
        {
            var standard = new double[landscape.Dimension];
            random.FillNormal(standard);
            if (landscape.At(peak.Place(standard)) is not { } spot)
                continue;
            double[] offset = landscape.StateAt(spot.Draw.Normals);
            Vectors.AddScaled(offset, -1, top);
            Dense.Apply(spot.Jacobian, offset, errors[probe]);
            Dense.Apply(tangent, offset, along);
            Vectors.AddScaled(errors[probe], -1, along);
            Vectors.Scale(errors[probe], 0.5 * Math.Sqrt(Margin / Probes));
        }

        // By Woodbury's identity, what is lost is GᵀG, with G = V⁻ᵀ·E·J and VᵀV = I + E·Eᵀ.
        Matrix root = errors.Times(errors.Transposed());
        root.AddToDiagonal(1);
        if (!Dense.TryCholesky(root))
            return peak;
        Matrix lost = errors.Times(tangent);
        Dense.SolveTransposed(root, lost);
        Matrix curvature = landscape.Curvature([new Spot(peak.Top, lost)]);
        for (int i = 0; i < curvature.Rows; i++)
        {
            Vectors.Scale(curvature[i], -1);
            Vectors.AddScaled(curvature[i], 1, peak.Curvature[i]);
        }

        return Peak.RootOf(curvature, damping: 0) is { } wider
            ? peak with
            {
                Curvature = curvature,
                Root = wider,
            }
            : peak;
    }
}
