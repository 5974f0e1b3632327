using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>
/// The reduction for a <see cref="TransferMap.IsSparse"/> protocol. Each statistic is the weighted mean of readings
/// that must be equal, such as reciprocals, so U is as sparse as the protocol and nothing is factored.
/// </summary>
internal sealed class MergedReadings : ReadingReduction
{
    // For each used reading: its statistic, and its weight in that.
    private readonly (int Row, double Weight)[] _shares;
    private readonly (int Row, int Pair, double Weight)[] _terms;

    public MergedReadings(TransferMap map, double[] sds)
        : base(sds)
    {
        IGrouping<int, int>[] groups = [.. Enumerable.Range(0, Used.Length).GroupBy(i => map.Twins[Used[i]].Original)];
        List<(int, int, double)> terms = [];
        _shares = new (int, double)[Used.Length];
        Rows = groups.Length;
        foreach ((int row, IGrouping<int, int> group) in groups.Index())
        {
            double precisionRoot = Math.Sqrt(group.Sum(i => 1 / (sds[Used[i]] * sds[Used[i]])));
            foreach (int i in group)
                _shares[i] = (row, map.Twins[Used[i]].Sign / (sds[Used[i]] * precisionRoot));
            foreach ((int pair, double weight) in map[group.Key])
                terms.Add((row, pair, precisionRoot * weight));
        }

        _terms = [.. terms];
    }

    public override int Rows { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (double[] Statistics, double Scatter) Reduce(ReadOnlySpan<double> volts)
    {
        var statistics = new double[Rows];
        for (int i = 0; i < _shares.Length; i++)
            statistics[_shares[i].Row] += _shares[i].Weight * volts[Used[i]] / Sds[Used[i]];

        double scatter = 0;
        for (int i = 0; Redundancy > 0 && i < _shares.Length; i++)
        {
            double residual = (volts[Used[i]] / Sds[Used[i]]) - (_shares[i].Weight * statistics[_shares[i].Row]);
            scatter += residual * residual;
        }

        return (statistics, scatter);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(ReadOnlySpan<double> transfers, Span<double> statistics)
    {
        statistics[..Rows].Clear();
        foreach ((int row, int pair, double weight) in _terms)
            statistics[row] += weight * transfers[pair];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Matrix transfers, Matrix statistics)
    {
        statistics.Clear();
        foreach ((int row, int pair, double weight) in _terms)
            Vectors.AddScaled(statistics[row], weight, transfers[pair]);
    }

    /// <summary>Each statistic's variance, if the transfer resistances vary independently by these.</summary>
    public double[] Variances(double[] transferVariances)
    {
        var variances = new double[Rows];
        foreach ((int row, int pair, double weight) in _terms)
            variances[row] += weight * weight * transferVariances[pair];
        return variances;
    }
}
