using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>The reduction for any protocol: U is a root of the readings' information, with a row for each independent one.</summary>
internal sealed class DenseReduction : ReadingReduction
{
    private readonly TransferMap _map;
    private readonly int[] _pivots;
    private readonly Matrix _triangle;

    /// <param name="map">The readings in terms of t.</param>
    /// <param name="sds">Each reading's noise; NaN leaves it out.</param>
    public DenseReduction(TransferMap map, double[] sds)
        : base(sds)
    {
        _map = map;
        Matrix information = Information();
        PivotedCholesky factor = PivotedCholesky.Of(
            [.. Enumerable.Range(0, information.Rows).Select(i => information[i, i])],
            (i, row) => information[i].CopyTo(row),
            tolerance: 1e-9,
            rankLimit: information.Rows
        );
        Root = factor.Root;
        _pivots = factor.Pivots;
        _triangle = factor.Triangle();
    }

    /// <summary>U.</summary>
    public Matrix Root { get; }

    public override int Rows => Root.Rows;

    public override void Apply(ReadOnlySpan<double> transfers, Span<double> statistics) =>
        Dense.Apply(Root, transfers, statistics);

    public override void Apply(Matrix transfers, Matrix statistics) => Dense.Multiply(Root, transfers, statistics);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (double[] Statistics, double Scatter) Reduce(ReadOnlySpan<double> volts)
    {
        double[] transfers = new double[Root.Columns];
        double[] statistics = new double[Root.Rows];
        foreach (int reading in Used)
        {
            foreach ((int pair, double weight) in _map[reading])
                transfers[pair] += weight * volts[reading] / (Sds[reading] * Sds[reading]);
        }
        for (int i = 0; i < statistics.Length; i++)
            statistics[i] = transfers[_pivots[i]];
        Dense.SolveTransposed(_triangle, statistics);
        if (Redundancy == 0)
            return (statistics, 0);

        double[] fitted = [.. statistics];
        Dense.Solve(_triangle, fitted);
        Array.Clear(transfers);
        for (int i = 0; i < fitted.Length; i++)
            transfers[_pivots[i]] = fitted[i];
        double scatter = 0;
        foreach (int reading in Used)
        {
            double residual = (volts[reading] - _map.Volts(reading, transfers)) / Sds[reading];
            scatter += residual * residual;
        }
        return (statistics, scatter);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Information()
    {
        var information = new Matrix(_map.Pairs.Length, _map.Pairs.Length);
        foreach (int reading in Used)
        {
            foreach ((int pair, double weight) in _map[reading])
            {
                Span<double> row = information[pair];
                double scaled = weight / (Sds[reading] * Sds[reading]);
                foreach ((int other, double otherWeight) in _map[reading])
                    row[other] += scaled * otherWeight;
            }
        }
        return information;
    }
}
