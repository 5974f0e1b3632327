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
    private readonly Matrix _basis, _draws;
    private readonly double[] _areaWeights;
    private readonly double _logMedian;
    private readonly FieldDynamics? _swirl;
    private readonly Pool<Matrix[]> _scratch;

    public IndexEvaluator(StateSpace space, FieldDynamics dynamics, double lengthMetres, string conductivityUnit)
    {
        Vessel vessel = space.Expansion.Vessel;
        (Point[] points, _areaWeights) = vessel.Quadrature(Math.Clamp(0.6 * lengthMetres, vessel.SizeMetres / 16, vessel.SizeMetres / 5));
        (_basis, _draws, _logMedian) = (space.Basis(points).RowRange(0, space.FieldCount), SigmaDraws.For(space.Dimension), space.LogMedian);
        _swirl = space.HasSwirlRate ? dynamics : null;
        _scratch = new Pool<Matrix[]>(() => [new(_draws.Rows, points.Length), new(space.Dimension, points.Length), new(2, points.Length)]);
        Definitions = [new("mean_conductivity", "Mean conductivity", conductivityUnit), .. _swirl is null ? [] : new IndexDefinition[] { new("swirl_turns_per_s", "Swirl, counter-clockwise", "turns/s") }];
    }

    public IReadOnlyList<IndexDefinition> Definitions { get; }

    public Interval[] Evaluate(Belief belief)
    {
        using var lease = _scratch.Rent();
        Interval mean = Interval.Of(belief is Gaussian gaussian ? MeansOf(gaussian, lease.Item) : MeansOf((Sample)belief, lease.Item[0]));
        if (_swirl is null)
            return [mean];
        double centre = belief.Mean[_basis.Rows], reach = 1.6449 * Math.Sqrt(belief.Variance(_basis.Rows));
        return [mean, new Interval(_swirl.TurnsPerSecond(centre), _swirl.TurnsPerSecond(centre - reach), _swirl.TurnsPerSecond(centre + reach))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] MeansOf(Gaussian gaussian, Matrix[] scratch)
    {
        (Matrix deviations, Matrix spread) = (scratch[0], scratch[1]);
        Span<double> weighted = scratch[2][0], opposite = scratch[2][1];
        Dense.Multiply(gaussian.Root.LeftColumns(_basis.Rows), _basis, spread);
        Dense.Multiply(_draws, spread, deviations);
        weighted.Clear();
        Dense.AddRows(_basis, gaussian.Mean, weighted);
        Vectors.Exp(weighted, _logMedian);
        Vectors.MultiplyEach(weighted, _areaWeights, weighted);

        var means = new double[2 * deviations.Rows];
        for (int i = 0; i < deviations.Rows; i++)
        {
            Vectors.Exp(deviations[i]);
            Vectors.Reciprocal(deviations[i], opposite);
            (means[2 * i], means[(2 * i) + 1]) = (Vectors.Dot(weighted, deviations[i]), Vectors.Dot(weighted, opposite));
        }
        return means;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] MeansOf(Sample sample, Matrix scratch)
    {
        var means = new double[sample.States.Rows];
        for (int start = 0; start < means.Length; start += scratch.Rows)
        {
            Matrix fields = scratch.RowRange(0, Math.Min(scratch.Rows, means.Length - start));
            Dense.Multiply(sample.States.RowRange(start, fields.Rows).LeftColumns(_basis.Rows), _basis, fields);
            for (int i = 0; i < fields.Rows; i++)
            {
                Vectors.Exp(fields[i], _logMedian);
                means[start + i] = Vectors.Dot(fields[i], _areaWeights);
            }
        }
        return means;
    }
}
