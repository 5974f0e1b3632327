using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>By what a change to a deviation is measured, when the least one is sought.</summary>
internal enum Realign
{
    /// <summary>The belief is left as it was.</summary>
    Never,

    /// <summary>By the frame's prediction, once a frame. A field that moves keeps what says where it is going.</summary>
    ByPrediction,

    /// <summary>
    /// By the static prior, at every step. By the prediction, the change falls on whatever is least known, and with few
    /// readings wears that uncertainty away.
    /// </summary>
    ByStaticPrior,
}

/// <summary>
/// Carries a belief from one linearisation to the next. What the readings can't see is a curved surface, and a flat
/// belief that is left as it was cuts across it, which a filter takes for news.
/// </summary>
internal static class Realignment
{
    /// <summary>
    /// Gives each deviation δ the least change that keeps the readings it gave: δ ← δ + Rᵀ·(SᵀS + I)⁻¹·Sᵀ·(old J − J)·δ,
    /// where RᵀR is the measure and S = J·Rᵀ. False if the derivatives are not finite.
    /// </summary>
    /// <param name="deviations">A root of the covariance, which is sheared in place.</param>
    /// <param name="change">Old J − J.</param>
    /// <param name="scaled">The columns of S for the leading coordinates, which alone may change.</param>
    /// <param name="measure">R; null for the identity.</param>
    /// <param name="scratch">Two matrices of the deviations' size.</param>
    public static bool TryShear(
        Matrix deviations,
        Matrix change,
        Matrix scaled,
        Matrix? measure,
        (Matrix First, Matrix Second) scratch
    )
    {
        Matrix root = scratch.First.Corner(scaled.Columns);
        Dense.Gram(scaled, root);
        root.AddToDiagonal(1);
        if (!Dense.TryCholesky(root))
            return false;

        scratch.Second.Clear();
        Matrix shear = scratch.Second.RowRange(0, scaled.Columns);
        Dense.Multiply(scaled, change, shear, Product.TransposeLeft);
        Dense.SolveTransposed(root, shear);
        Dense.Solve(root, shear);
        if (measure is { } measureRoot)
            Dense.Multiply(scratch.Second, measureRoot, scratch.First, Product.TransposeLeft);
        else
            scratch.Second.TransposeTo(scratch.First);

        Dense.Multiply(deviations, scratch.First, scratch.Second);
        for (int i = 0; i < deviations.Rows; i++)
            Vectors.AddScaled(deviations[i], 1, scratch.Second[i]);
        return true;
    }
}
