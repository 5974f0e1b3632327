using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>
/// The Karhunen–Loève expansion Σ ψᵢφᵢ(x) of a field of unit variance over the vessel, with independent standard normal ψᵢ.
/// Each φᵢ is a sum of kernels about chosen centres, so it and its gradient can be evaluated anywhere.
/// </summary>
internal sealed class Expansion
{
    private const int MostCentres = 500;

    private readonly double _lengthMetres;
    private readonly Point[] _centres;
    private readonly Matrix _coefficients;

    public Expansion(Vessel vessel, double lengthMetres)
    {
        _lengthMetres = lengthMetres;
        (Point[] nodes, double[] weights) = vessel.Quadrature(Math.Clamp(lengthMetres / 4, vessel.SizeMetres / 24, vessel.SizeMetres / 8));

        // K ≈ RᵀR at the nodes, so the eigenproblem of K·W shrinks to that of R·W·Rᵀ.
        PivotedCholesky factor = PivotedCholesky.Of(Vectors.Filled(nodes.Length, 1), (i, row) => WriteKernel(nodes[i], nodes, row), 1e-7, MostCentres);
        Matrix weighted = Matrix.From(nodes.Length, factor.Root.Rows, (node, k) => Math.Sqrt(weights[node]) * factor.Root[k, node]);
        (Variances, Matrix vectors) = Dense.Eigen(weighted.TransposedTimes(weighted));
        Matrix coefficients = vectors.Transposed();
        Dense.Solve(factor.Triangle(), coefficients);
        _coefficients = coefficients.Transposed();
        _centres = [.. factor.Pivots.Select(i => nodes[i])];
    }

    /// <summary>Each term's variance, averaged over the vessel; largest first.</summary>
    public double[] Variances { get; }

    /// <summary>The fewest terms, up to about a limit, that hold a share of the variance.</summary>
    public int TermsFor(double share, int limit)
    {
        int terms = 0;
        for (double held = 0; held < share && terms < Math.Min(limit, Variances.Length); terms++)
            held += Variances[terms];

        // On a disc the terms come in pairs, a cosine and a sine. Half a pair would favour one direction.
        return terms < Variances.Length && Variances[terms] > 0.999 * Variances[terms - 1] ? terms + 1 : terms;
    }

    /// <summary>φᵢ at the points: one term a row.</summary>
    public Matrix Values(ReadOnlySpan<Point> points, int terms)
    {
        var kernels = new Matrix(_centres.Length, points.Length);
        for (int k = 0; k < _centres.Length; k++)
            WriteKernel(_centres[k], points, kernels[k]);
        return _coefficients.RowRange(0, terms).Times(kernels);
    }

    /// <summary>The derivative of φᵢ at each point along that point's direction: one term a row.</summary>
    public Matrix Slopes(Point[] points, Func<Point, Point> direction, int terms)
    {
        var kernels = new Matrix(_centres.Length, points.Length);
        for (int k = 0; k < _centres.Length; k++)
        {
            Span<double> row = kernels[k];
            WriteKernel(_centres[k], points, row);
            for (int i = 0; i < points.Length; i++)
                row[i] *= -(points[i] - _centres[k]).Dot(direction(points[i])) / (_lengthMetres * _lengthMetres);
        }
        return _coefficients.RowRange(0, terms).Times(kernels);
    }

    private void WriteKernel(Point centre, ReadOnlySpan<Point> points, Span<double> row)
    {
        for (int i = 0; i < points.Length; i++)
        {
            Point offset = points[i] - centre;
            row[i] = -offset.Dot(offset) / (2 * _lengthMetres * _lengthMetres);
        }
        Vectors.Exp(row);
    }
}
