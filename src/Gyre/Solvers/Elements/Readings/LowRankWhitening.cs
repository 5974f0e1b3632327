using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>
/// The whitening for an error that is a few patterns and an independent rest, at a cost in proportion to the readings.
/// In units of that rest and the noise, the covariance is I + V·Vᵀ. A residual r then becomes what the likeliest
/// amplitudes of the patterns leave of it, followed by those: r − V·a and −a, with a = (I + VᵀV)⁻¹·Vᵀr.
/// </summary>
internal sealed class LowRankWhitening : Whitening
{
    private readonly double[] _scales;

    // Vᵀ, and −(I + VᵀV)⁻¹. The patterns' rows are long, which suits the kernels.
    private readonly Matrix _patterns;
    private readonly Matrix _minusInverse;

    /// <param name="readings">The frame's reduction.</param>
    /// <param name="noiseScale">A factor on the noise that it was made for.</param>
    /// <param name="error">The solver's relative error; null to ignore it.</param>
    /// <param name="sizes">The size of each transfer resistance.</param>
    public LowRankWhitening(MergedReadings readings, double noiseScale, ErrorPatterns? error, double[] sizes)
        : base(readings, noiseScale)
    {
        error ??= new ErrorPatterns(new Matrix(sizes.Length, 0), new double[sizes.Length]);
        double[] rest = readings.Variances([.. sizes.Zip(error.Rest, (size, variance) => size * size * variance)]);
        _scales = [.. rest.Select(variance => 1 / Math.Sqrt(variance + (noiseScale * noiseScale)))];

        int count = error.Columns.Columns;
        Matrix absolute = error.Columns.Clone();
        Matrix columns = Matrix.Transient(readings.Rows, count);
        for (int pair = 0; pair < sizes.Length; pair++)
            Vectors.Scale(absolute[pair], sizes[pair]);
        ApplyScaled(absolute, columns);
        _patterns = Matrix.Transient(count, readings.Rows);
        columns.TransposeTo(_patterns);

        Matrix root = Matrix.Transient(count, count);
        Dense.Gram(columns, root);
        root.AddToDiagonal(1);
        LogRootDeterminant = Dense.TryCholesky(root) ? Dense.LogDeterminant(root) - _scales.Sum(Math.Log) : double.NaN;
        _minusInverse = Matrix.Diagonal(Vectors.Filled(count, -1));
        Dense.SolveTransposed(root, _minusInverse);
        Dense.Solve(root, _minusInverse);
    }

    public override int Rows => _scales.Length + _patterns.Rows;

    public override double[] Whiten(double[] statistics)
    {
        var whitened = new double[Rows];
        statistics.CopyTo(whitened, 0);
        WhitenInPlace(whitened);
        return whitened;
    }

    public override void Apply(ReadOnlySpan<double> transfers, Span<double> whitened)
    {
        Reduction.Apply(transfers, whitened);
        WhitenInPlace(whitened);
    }

    public override void Apply(Matrix transfers, Matrix whitened)
    {
        Matrix left = whitened.RowRange(0, _scales.Length);
        Matrix amplitudes = whitened.RowRange(_scales.Length, _patterns.Rows);
        Matrix overlaps = Matrix.Transient(amplitudes.Rows, amplitudes.Columns);
        ApplyScaled(transfers, left);
        Dense.Multiply(_patterns, left, overlaps);
        Dense.Multiply(_minusInverse, overlaps, amplitudes);
        Dense.Multiply(_patterns, amplitudes, left, Product.TransposeLeft | Product.Accumulate);
    }

    private void ApplyScaled(Matrix transfers, Matrix scaled)
    {
        Reduction.Apply(transfers, scaled);
        for (int i = 0; i < _scales.Length; i++)
            Vectors.Scale(scaled[i], _scales[i]);
    }

    private void WhitenInPlace(Span<double> values)
    {
        Span<double> left = values[.._scales.Length];
        Span<double> amplitudes = values[_scales.Length..Rows];
        Span<double> overlaps = stackalloc double[amplitudes.Length];
        Vectors.MultiplyEach(left, _scales, left);
        Dense.Apply(_patterns, left, overlaps);
        Dense.Apply(_minusInverse, overlaps, amplitudes);
        Dense.AddRows(_patterns, amplitudes, left);
    }
}
