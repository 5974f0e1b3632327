using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>The derivatives at an earlier state, with which a fit that renews them begins.</summary>
/// <param name="At">That state.</param>
/// <param name="Jacobian">They are in units of the present frame's s.d. Empty if the fit has no use for them.</param>
internal sealed record HeldDerivatives(double[] At, Matrix Jacobian)
{
    /// <summary>If the fit's first step has been taken with them already, its squared length in posterior s.d.</summary>
    public double? StepLength { get; init; }
}
