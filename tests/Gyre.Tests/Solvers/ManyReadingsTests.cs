using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers.Elements;
using Reference = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Gyre.Tests.Solvers;

public class ManyReadingsTests
{
    private const int Count = 24;

    private static TransferMap MapOf(Protocol protocol) =>
        new(new Rig(Vessel.Circle(0.05, 0.03), Electrodes.Ring(Count, 0.005), protocol));

    [Fact]
    public void Merged_readings_with_patterns_of_error_have_the_density_of_the_full_Gaussian()
    {
        TransferMap map = MapOf(Protocol.Adjacent(Count));
        var random = new RandomSource(1);
        double[] transfers = [.. map.Pairs.Select(_ => -1 - random.Uniform())];
        var error = new ErrorPatterns(
            random.NormalMatrix(transfers.Length, 5),
            [.. transfers.Select(_ => random.Uniform())]
        );
        double[] sds =
        [
            .. Enumerable.Range(0, map.ReadingCount).Select(i => i % 97 == 0 ? double.NaN : 0.5 + random.Uniform()),
        ];
        double[] mean = map.Volts(transfers);
        double[] volts = [.. mean.Select(value => value + (2 * random.Normal()))];

        var merged = Assert.IsType<MergedReadings>(ReadingReduction.For(map, sds));
        (double[] statistics, double scatter) = merged.Reduce(volts);
        var frame = new WhitenedFrame(
            new LowRankWhitening(merged, noiseScale: 1, error, transfers),
            statistics,
            scatter
        );
        var residual = new double[frame.Target.Length];
        Fit fit = frame.FitOf(transfers, residual);

        int[] used = [.. Enumerable.Range(0, sds.Length).Where(i => sds[i] > 0)];
        Reference covariance = Reference.Build.Dense(used.Length, used.Length, (a, b) =>
            (mean[used[a]] * mean[used[b]] * error.Covariance(map[used[a]][0].Pair, map[used[b]][0].Pair))
            + (a == b ? sds[used[a]] * sds[used[a]] : 0)
        );
        Reference gap = Reference.Build.Dense(used.Length, 1, (a, _) => volts[used[a]] - mean[used[a]]);
        var factor = covariance.Cholesky();
        double chiSquare = (gap.Transpose() * factor.Solve(gap))[0, 0];
        Assert.Equal(chiSquare, fit.ChiSquare, 1e-7);
        Assert.Equal(
            -0.5 * (chiSquare + factor.DeterminantLn + (used.Length * Math.Log(Math.Tau))),
            fit.LogLikelihood,
            1e-7
        );

        var column = new Matrix(residual.Length, 1);
        frame.Whitening.Apply(Matrix.From(transfers.Length, 1, (pair, _) => transfers[pair]), column);
        Assert.All(Enumerable.Range(0, residual.Length), i =>
            Assert.Equal(residual[i], frame.Target[i] - column[i, 0], 1e-9)
        );
    }

    [Fact]
    public void Patterns_keep_every_variance_and_the_covariance_of_the_largest()
    {
        var random = new RandomSource(2);
        Matrix shapes = Matrix.From(40, 300, (i, _) => Math.Exp(-0.3 * i) * random.Normal());
        Matrix root = random.NormalMatrix(100, 40).Times(shapes);
        Matrix exact = root.TransposedTimes(root);
        ErrorPatterns patterns = ErrorPatterns.Of(root, count: 16, shrinkage: 0);
        Assert.All(Enumerable.Range(1, 299), pair =>
        {
            Assert.Equal(exact[pair, pair], patterns.Covariance(pair, pair), 1e-8);
            Assert.Equal(
                exact[pair, 0],
                patterns.Covariance(pair, 0),
                1e-3 * Math.Sqrt(exact[pair, pair] * exact[0, 0])
            );
        });
    }

    [Fact]
    public void Only_protocols_whose_readings_are_local_and_nearly_independent_are_merged()
    {
        Assert.True(MapOf(Protocol.Adjacent(Count, driven: DrivenReadings.Used)).IsSparse);
        Assert.True(MapOf(Protocol.Skip(Count, 2, 2)).IsSparse);
        Assert.False(MapOf(Protocol.Reference(Count)).IsSparse);
        Assert.False(MapOf(Protocol.Skip(Count, 2, 0)).IsSparse);
    }
}
