using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Gyre.Numerics;

/// <summary>
/// Dense linear algebra on the widest kernels. Throughout Gyre a "root" of a covariance P is any R with P = RᵀR,
/// so a row of standard normals times R is a draw.
/// </summary>
internal static class Dense
{
    public static void Multiply(Matrix left, Matrix right, Matrix result, Product options = Product.Plain) =>
        DenseKernels.Widest.Multiply(left, right, result, options);

    public static Matrix Times(this Matrix left, Matrix right)
    {
        var result = new Matrix(left.Rows, right.Columns);
        Multiply(left, right, result);
        return result;
    }

    public static Matrix TransposedTimes(this Matrix left, Matrix right)
    {
        var result = new Matrix(left.Columns, right.Columns);
        Multiply(left, right, result, Product.TransposeLeft);
        return result;
    }

    /// <summary>Writes the upper triangle of AᵀA.</summary>
    public static void Gram(Matrix a, Matrix result, Product options = Product.Plain) =>
        Multiply(a, a, result, Product.TransposeLeft | Product.UpperResult | options);

    /// <summary>result = A·x.</summary>
    public static void Apply(Matrix a, ReadOnlySpan<double> x, Span<double> result) =>
        MatrixVector.Widest.Apply(a, x[..a.Columns], result[..a.Rows]);

    /// <summary>result += factor·Aᵀ·x.</summary>
    public static void AddRows(Matrix a, ReadOnlySpan<double> x, Span<double> result, double factor = 1) =>
        MatrixVector.Widest.AddRows(a, x[..a.Rows], result[..a.Columns], factor);

    /// <summary>
    /// Overwrites a symmetric matrix, of which only the upper triangle is read, with its upper triangular root.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryCholesky(Matrix matrix)
    {
        if (!DenseKernels.Widest.TryFactor(matrix, matrix.Rows))
            return false;
        for (int i = 1; i < matrix.Rows; i++)
            matrix[i][..i].Clear();
        return true;
    }

    /// <summary>
    /// Writes a triangular root of a covariance. One that rounding has left singular gets the least extra variance that
    /// serves, which errs towards wider intervals.
    /// </summary>
    public static bool TryRoot(Matrix covariance, Matrix root)
    {
        for (double extra = 0; extra < 1e-5; extra = Math.Max(1e-14, 100 * extra))
        {
            covariance.CopyTo(root);
            for (int i = 0; i < root.Rows; i++)
                root[i, i] += (extra * root[i, i]) + (extra > 0 ? 1e-100 : 0);
            if (TryCholesky(root))
                return true;
        }
        return false;
    }

    /// <summary>
    /// Like <see cref="TryRoot"/>, but the root is lower triangular, so that the last coordinates depend on the last
    /// normals alone.
    /// </summary>
    /// <remarks>The covariance is overwritten.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryLowerRoot(Matrix covariance, Matrix root)
    {
        // Reversing the order of the coordinates turns one triangle into the other.
        covariance.TransposeTo(root);
        Reverse(root, covariance);
        bool found = TryRoot(covariance, root);
        root.CopyTo(covariance);
        Reverse(covariance, root);
        return found;

        static void Reverse(Matrix source, Matrix target)
        {
            for (int i = 0; i < source.Rows; i++)
            {
                source[source.Rows - 1 - i].CopyTo(target[i]);
                target[i].Reverse();
            }
        }
    }

    /// <summary>Writes the upper triangle of (UᵀU)⁻¹.</summary>
    public static void InvertFactored(Matrix upper, Matrix inverse, Matrix scratch)
    {
        const int Block = 3 * Matrix.LineLength;

        // The inverse is LᵀL, with L = U⁻ᵀ. Blocks pass over the zeros above L's diagonal.
        int order = upper.Rows;
        scratch.Clear();
        scratch.AddToDiagonal(1);
        for (int first = 0; first < order; first += Block)
        {
            int rest = order - first;
            int width = Math.Min(Block, rest);
            Matrix lower = scratch.RowRange(first, rest);
            Matrix columns = lower.ColumnRange(first, width);
            SolveTransposed(upper.RowRange(first, rest).ColumnRange(first, rest), columns);
            Matrix result = inverse.RowRange(0, first + width).ColumnRange(first, width);
            Multiply(lower.LeftColumns(first + width), columns, result, Product.TransposeLeft);
        }
    }

    /// <summary>Overwrites B with U⁻ᵀB.</summary>
    public static void SolveTransposed(Matrix upper, Matrix sides) =>
        DenseKernels.Widest.Solve(upper, sides, transposed: true);

    /// <summary>Overwrites B with U⁻¹B.</summary>
    public static void Solve(Matrix upper, Matrix sides) => DenseKernels.Widest.Solve(upper, sides, transposed: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveTransposed(Matrix upper, Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = upper[i];
            x[i] /= row[i];
            Vectors.AddScaled(x[(i + 1)..], -x[i], row[(i + 1)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(Matrix upper, Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = upper[i];
            x[i] = (x[i] - Vectors.Dot(x[(i + 1)..], row[(i + 1)..])) / row[i];
        }
    }

    /// <summary>The log determinant of a triangular matrix: half that of the matrix whose root it is.</summary>
    public static double LogDeterminant(Matrix triangle)
    {
        double sum = 0;
        for (int i = 0; i < triangle.Rows; i++)
            sum += Math.Log(triangle[i, i]);
        return sum;
    }

    /// <summary>
    /// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as rows. Reads the upper triangle.
    /// </summary>
    public static (double[] Values, Matrix Vectors) Eigen(Matrix symmetric)
    {
        int order = symmetric.Rows;
        var evd = Matrix<double>
            .Build.Dense(order, order, (i, j) => symmetric[Math.Min(i, j), Math.Max(i, j)])
            .Evd(Symmetricity.Symmetric);
        int[] ranked = [.. Enumerable.Range(0, order).OrderByDescending(i => evd.EigenValues[i].Real)];
        double[] values = [.. ranked.Select(i => evd.EigenValues[i].Real)];
        Matrix vectors = Matrix.From(order, order, (i, j) => evd.EigenVectors.At(j, ranked[i]));
        return (values, vectors);
    }
}
