using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>All of a Gaussian update that does not depend on the readings' values. The gain itself is Rᵀ·R·Jᵀ.</summary>
/// <param name="Jacobian">J, in units of the readings' s.d.</param>
/// <param name="Root">R, the posterior's root.</param>
/// <param name="HeldRows">The last rows that R would have, if the held coordinates were updated too.</param>
/// <param name="LogDeterminant">Half the log determinant of the prior's covariance over the posterior's.</param>
/// <param name="Informed">About how many directions one frame tells of.</param>
internal sealed record Gain(Matrix Jacobian, Matrix Root, Matrix HeldRows, double LogDeterminant, double Informed)
{
    /// <summary>The rows of the root along which the mean moves.</summary>
    public Matrix FreeRows => Root.RowRange(0, Root.Rows - HeldRows.Rows);

    /// <summary>Whether a squared move, in the prior's s.d., is far more than the prior allows.</summary>
    public static bool IsSurprising(double moved, double informed) =>
        moved > informed + (4 * Math.Sqrt(2 * informed)) + 5;
}
