using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Carries a belief from one linearisation to the next. What the readings can't see is a curved surface, and a flat
/// belief that is left as it was cuts across it, which a filter takes for news.
/// </summary>
internal static class Realignment
{
    /// <summary>
    /// Gives each deviation δ the least change that keeps the readings it gave: δ ← δ + (JᵀJ + I)⁻¹·Jᵀ·(old J − J)·δ.
    /// "Least" is under the static prior. Under the filter's own belief, the change would fall on whatever is least
    /// known, and wear that uncertainty away. False if the derivatives are not finite.
    /// </summary>
    /// <param name="deviations">A root of the covariance, which is sheared in place.</param>
    /// <param name="oldJacobian">The derivatives that the belief was made with.</param>
    /// <param name="jacobian">The new ones.</param>
    /// <param name="free">The number of leading coordinates that may change.</param>
    /// <param name="scratch">Two matrices of the deviations' size.</param>
    public static bool TryShear(
        Matrix deviations,
        Matrix oldJacobian,
        Matrix jacobian,
        int free,
        (Matrix First, Matrix Second) scratch
    )
    {
        Matrix root = scratch.First.Corner(free);
        Dense.Gram(jacobian.LeftColumns(free), root);
        root.AddToDiagonal(1);
        if (!Dense.TryCholesky(root))
            return false;

        Matrix change = oldJacobian.Clone();
        for (int i = 0; i < change.Rows; i++)
            Vectors.AddScaled(change[i], -1, jacobian[i]);
        scratch.Second.Clear();
        Matrix shear = scratch.Second.RowRange(0, free);
        Dense.Multiply(jacobian.LeftColumns(free), change, shear, Product.TransposeLeft);
        Dense.SolveTransposed(root, shear);
        Dense.Solve(root, shear);

        scratch.Second.TransposeTo(scratch.First);
        Dense.Multiply(deviations, scratch.First, scratch.Second);
        for (int i = 0; i < deviations.Rows; i++)
            Vectors.AddScaled(deviations[i], 1, scratch.Second[i]);
        return true;
    }
}
