using Gyre.Experiments.Drawing;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Gyre.Experiments;

/// <summary>Sets the 165-point posteriors against a reference, on the reference's principal components.</summary>
internal static class Components
{
    private const int Compared = 10;

    public static Figure Compare(
        string name,
        string title,
        string caption,
        string claim,
        Pooled reference,
        Pooled ignored,
        Pooled modelled,
        double[]? truth = null
    )
    {
        Matrix<double> draws = Matrix<double>.Build.DenseOfRowArrays(reference.Draws);
        Vector<double> centre = draws.ColumnSums() / draws.RowCount;
        Matrix<double> centred = draws.MapIndexed((_, j, value) => value - centre[j]);
        Matrix<double> axes = centred.Svd().VT.SubMatrix(0, Compared, 0, centre.Count);
        Vector<double> Project(double[] state) => axes * (Vector<double>.Build.Dense(state) - centre);
        (double Mean, double Sd)[] SpreadOf(double[][] states)
        {
            Vector<double>[] points = [.. states.Select(Project)];
            return
            [
                .. Enumerable.Range(0, Compared).Select(k => points.Select(point => point[k]).MeanStandardDeviation()),
            ];
        }

        // The r.m.s., over the leading components, of the truth's distance from a posterior's mean, in that posterior's
        // s.d. Without a truth, the reference's mean stands for it.
        double Distance(double[][] states, double[][] ofReference) =>
            SpreadOf(truth is null ? ofReference : [truth])
                .Zip(SpreadOf(states), (target, own) => (target.Mean - own.Mean) / own.Sd)
                .RootMeanSquare();

        // Each run is set against another run of the reference, so that the error counts the reference's too.
        Measured Miss(Pooled pooled)
        {
            IEnumerable<double> byRun = pooled.Replicates.Zip(reference.Replicates, (own, other) =>
                Distance(own.Draws, other.Draws)
            );
            return new Measured(Distance(pooled.Draws, reference.Draws), Measured.MeanOf(byRun).Error);
        }

        double Covered(Pooled pooled)
        {
            (double Mean, double Sd)[] spreads = SpreadOf(pooled.Draws);
            return CoverageCount.Share(
                reference.Draws.SelectMany(draw =>
                    Project(draw).Zip(spreads, (value, own) => (value - own.Mean, own.Sd))
                )
            );
        }

        (string Label, string Colour, Pooled Pooled)[] all =
        [
            ($"reference: {Laboratory.ReferencePoints} points", Svg.Grey, reference),
            ("165 points; error modelled", Svg.Orange, modelled),
            ("165 points; error ignored", Svg.Blue, ignored),
        ];

        Series Cloud(string label, string colour, Mark mark, double[][] states) =>
            Series.Exact(label, colour, mark, states.Select(Project).Select(point => (point[0], point[1])));
        List<Series> clouds = [.. all.Select(item => Cloud(item.Label, item.Colour, Mark.Cloud, item.Pooled.Draws))];
        if (truth is not null)
            clouds.Add(Cloud("truth", Svg.Ink, Mark.Spot, [truth]));

        Measured ignoredMiss = Miss(ignored);
        Measured modelledMiss = Miss(modelled);
        double noise = double.Hypot(ignoredMiss.Error, modelledMiss.Error);
        bool holds = ignoredMiss.Value > 2 && modelledMiss.Value < ignoredMiss.Value - (2 * noise);
        string found =
            $"On {Compared} components the {(truth is null ? "reference's mean" : "truth")} is "
            + $"{ignoredMiss} s.d. from the posterior that ignores the error, and "
            + $"{modelledMiss} from the one that models it"
            + (
                truth is null
                    ? $". Their 90 % intervals hold {Covered(ignored):F2} and {Covered(modelled):F2} of its draws."
                    : $"; from the reference, {Miss(reference)}."
            );
        string checks = string.Join(" ", all.Select(item => $"{item.Label} ({item.Pooled.Check})."));
        return new Figure(
            name,
            title,
            $"{caption} {checks}",
            Chart.Draw("First principal component", "Second principal component", fromZero: false, [.. clouds]),
            "posterior,component_1,component_2",
            [.. clouds.SelectMany(Rows)],
            new Claim(claim, holds, found, all.All(item => item.Pooled.Converged))
        );
    }

    private static IEnumerable<object?[]> Rows(Series cloud) =>
        cloud.Points.Select(point => new object?[] { cloud.Label, point.X, point.Y.Value });
}
