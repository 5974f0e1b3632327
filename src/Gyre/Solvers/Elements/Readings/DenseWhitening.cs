using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>The whitening for any error Σ. With noiseScale²·I + U·Σ·Uᵀ = CᵀC, W is C⁻ᵀU.</summary>
internal sealed class DenseWhitening : Whitening
{
    private readonly Matrix _root;
    private readonly Matrix _operator;

    /// <param name="reduction">The frame's reduction.</param>
    /// <param name="noiseScale">A factor on the noise that it was made for.</param>
    /// <param name="relativeCovariance">The solver's relative error; empty to ignore it.</param>
    /// <param name="sizes">The size of each transfer resistance.</param>
    public DenseWhitening(DenseReduction reduction, double noiseScale, Matrix relativeCovariance, double[] sizes)
        : base(reduction, noiseScale)
    {
        _operator = reduction.Root.Clone();
        _root = Matrix.Transient(Rows, Rows);
        if (relativeCovariance.Rows > 0)
        {
            Matrix scaled = _operator.Clone();
            Matrix product = Matrix.Transient(scaled.Rows, scaled.Columns);
            Matrix columns = Matrix.Transient(scaled.Columns, scaled.Rows);
            for (int i = 0; i < scaled.Rows; i++)
                Vectors.MultiplyEach(scaled[i], sizes, scaled[i]);
            scaled.TransposeTo(columns);
            Dense.Multiply(scaled, relativeCovariance, product);
            Dense.Multiply(product, columns, _root, Product.UpperResult);
        }

        _root.AddToDiagonal(noiseScale * noiseScale);
        LogRootDeterminant = Dense.TryCholesky(_root) ? Dense.LogDeterminant(_root) : double.NaN;
        Dense.SolveTransposed(_root, _operator);
    }

    public override int Rows => _operator.Rows;

    public override double[] Whiten(double[] statistics)
    {
        double[] whitened = [.. statistics];
        Dense.SolveTransposed(_root, whitened);
        return whitened;
    }

    public override void Apply(ReadOnlySpan<double> transfers, Span<double> whitened) =>
        Dense.Apply(_operator, transfers, whitened);

    public override void Apply(Matrix transfers, Matrix whitened) => Dense.Multiply(_operator, transfers, whitened);
}
