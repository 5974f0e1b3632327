using System.Runtime.CompilerServices;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>The isoparametric six-node triangle: corners 0, 1, 2, then the middles of the edges 01, 12 and 20.</summary>
internal static class QuadraticTriangle
{
    public const int Nodes = 6;

    /// <summary>The middles of the edges, as (λ₁, λ₂). With a third of the area each, they integrate quadratics exactly.</summary>
    public static readonly Point[] Middles = [new(0.5, 0), new(0.5, 0.5), new(0, 0.5)];

    /// <summary>
    /// Writes the shape functions' gradients at a place, times the root of the area that the place stands for, and returns its position.
    /// The stiffness matrix is then the sum, over the places, of a·(x·xᵀ + y·yᵀ).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Point WriteSlopes(ReadOnlySpan<Point> nodes, Point place, double shareOfArea, Span<double> x, Span<double> y)
    {
        (double a, double b, double c) = (1 - place.X - place.Y, place.X, place.Y);
        ReadOnlySpan<double> shape = [a * ((2 * a) - 1), b * ((2 * b) - 1), c * ((2 * c) - 1), 4 * a * b, 4 * b * c, 4 * c * a];
        ReadOnlySpan<double> alongB = [1 - (4 * a), (4 * b) - 1, 0, 4 * (a - b), 4 * c, -4 * c];
        ReadOnlySpan<double> alongC = [1 - (4 * a), 0, (4 * c) - 1, -4 * b, 4 * b, 4 * (a - c)];
        Point position = default, tangentB = default, tangentC = default;
        for (int i = 0; i < Nodes; i++)
            (position, tangentB, tangentC) = (position + (shape[i] * nodes[i]), tangentB + (alongB[i] * nodes[i]), tangentC + (alongC[i] * nodes[i]));

        double jacobian = tangentB.Cross(tangentC), scale = Math.Sqrt(shareOfArea * jacobian / 2) / jacobian;
        for (int i = 0; i < Nodes; i++)
            (x[i], y[i]) = (scale * ((alongB[i] * tangentC.Y) - (alongC[i] * tangentB.Y)), scale * ((alongC[i] * tangentB.X) - (alongB[i] * tangentC.X)));
        return position;
    }
}
