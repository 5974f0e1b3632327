using System.Runtime.CompilerServices;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Analysis;

/// <summary>A number that sums up a field for an operator.</summary>
/// <param name="Name">Its column in <c>frames.csv</c>.</param>
/// <param name="Title">What to call it on a page.</param>
/// <param name="Unit">Its unit.</param>
public sealed record IndexDefinition(string Name, string Title, string Unit);

/// <summary>Computes indices on posterior draws, never on the mean image.</summary>
internal sealed class IndexEvaluator
{
    private const int DrawBlock = 128;

    private readonly Matrix _basis;
    private readonly double[] _areaWeights;
    private readonly double _logMedian;
    private readonly Pool<Matrix[]> _scratch;

    public IndexEvaluator(StateSpace space, Vessel vessel, double lengthMetres, string conductivityUnit)
    {
        (Point[] points, _areaWeights) = vessel.Quadrature(Math.Clamp(0.6 * lengthMetres, vessel.SizeMetres / 16, vessel.SizeMetres / 5));
        (_basis, _logMedian) = (space.Basis(points), space.LogMedian);
        _scratch = new Pool<Matrix[]>(() => [new Matrix(DrawBlock, points.Length)]);
        Definitions = [new("mean_conductivity", "Mean conductivity", conductivityUnit)];
    }

    public IReadOnlyList<IndexDefinition> Definitions { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval[] Evaluate(Belief belief)
    {
        Sample sample = belief as Sample ?? new Sample(((Gaussian)belief).Draw(1000, new RandomSource(0)));
        using var lease = _scratch.Rent();
        var means = new double[sample.States.Rows];
        for (int start = 0; start < means.Length; start += DrawBlock)
        {
            Matrix fields = lease.Item[0].RowRange(0, Math.Min(DrawBlock, means.Length - start));
            Dense.Multiply(sample.States.RowRange(start, fields.Rows), _basis, fields);
            for (int i = 0; i < fields.Rows; i++)
            {
                Vectors.Exp(fields[i], _logMedian);
                means[start + i] = Vectors.Dot(fields[i], _areaWeights);
            }
        }
        return [Interval.Of(means)];
    }
}
