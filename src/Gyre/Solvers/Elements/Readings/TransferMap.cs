using System.Runtime.CompilerServices;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// Every reading as a sum of transfer resistances T_ij between pairs of loads. In one ring the loads are those between
/// neighbouring electrodes. These hold all that any protocol can measure, with nothing twice, and in a plane each is
/// negative whatever the field, so the solver's error can be a ratio. In a volume they are the protocol's own patterns.
/// </summary>
internal sealed class TransferMap
{
    private const int MostInVolume = 3000;

    // About twice the length of a state, which 24 electrodes reach.
    private const int FewestForSparse = 250;

    private readonly (int Pair, double Weight)[][] _rows;

    public TransferMap(Rig rig)
    {
        // A pattern is Σ αₖ·(place k − place k + 1), with α its running sum. T's rows sum to zero, so
        // αᵀTβ = −Σ_{i<j} T_ij·(αᵢ − αⱼ)(βᵢ − βⱼ).
        double[] RunningSum(IReadOnlyList<double> weights)
        {
            double sum = 0;
            return [.. rig.WallOrder.Select(electrode => sum += weights[electrode])];
        }

        double[][] drives = [.. rig.Protocol.Drives.Select(RunningSum)];
        double[][] patterns = [.. rig.Protocol.Patterns.Select(RunningSum)];
        OrderedDictionary<DrivePair, int> pairs = [];
        _rows =
        [
            .. rig.Protocol.Readings.Select(reading => RowOf(drives[reading.Drive], patterns[reading.Pattern], pairs)),
        ];
        Pairs = [.. pairs.Keys];
        if (Pairs.Length < FewestForSparse)
            return;

        Twins = [.. Enumerable.Range(0, ReadingCount).Select(reading => new Twin(reading, reading, Sign: 1))];
        foreach (Twin twin in rig.Protocol.Twins())
            Twins[twin.Reading] = twin;
        int[] distinct =
        [
            .. Twins.Where(twin => rig.Protocol.Readings[twin.Reading].IsUsed).Select(twin => twin.Original).Distinct(),
        ];
        IsSparse =
            distinct.Length <= Pairs.Length + rig.ElectrodeCount
            && distinct.Average(reading => _rows[reading].Length) <= rig.ElectrodeCount;
    }

    private TransferMap(Protocol protocol)
    {
        var loads = new LoadSet(protocol);
        OrderedDictionary<DrivePair, int> pairs = [];
        (int, double)[] RowFor(Reading reading)
        {
            Dictionary<int, double> row = [];
            foreach ((int first, double drive) in loads.Drives[reading.Drive])
            {
                foreach ((int second, double pattern) in loads.Patterns[reading.Pattern])
                {
                    pairs.TryAdd(
                        new DrivePair(Math.Min(first, second), Math.Max(first, second)),
                        pairs.Count,
                        out int index
                    );
                    row[index] = row.GetValueOrDefault(index) + (drive * pattern);
                }
            }

            return [.. row.Select(term => (term.Key, term.Value))];
        }

        _rows = [.. protocol.Readings.Select(RowFor)];
        Pairs = [.. pairs.Keys];
        LoadColumns = loads.Columns;
    }

    /// <summary>In a volume, the current of each load at each electrode: one load a column.</summary>
    public Matrix LoadColumns { get; }

    /// <summary>The transfer resistances that the protocol needs.</summary>
    public DrivePair[] Pairs { get; }

    /// <summary>
    /// Whether the transfer resistances are many, each reading takes in few of them, and few readings but twins follow
    /// from others. Then nothing need be as large as the square of their number.
    /// </summary>
    public bool IsSparse { get; }

    /// <summary>If <see cref="IsSparse"/>, each reading with the first that it must equal, which may be itself.</summary>
    public Twin[] Twins { get; } = [];

    public int ReadingCount => _rows.Length;

    public ReadOnlySpan<(int Pair, double Weight)> this[int reading] => _rows[reading];

    /// <exception cref="SettingException">The protocol needs too many transfer resistances.</exception>
    public static TransferMap InVolume(Protocol protocol)
    {
        var map = new TransferMap(protocol);
        if (map.Pairs.Length > MostInVolume)
            throw new SettingException(
                "protocol.name",
                $"these readings need {map.Pairs.Length} transfer resistances, and the limit in a volume is {MostInVolume}. "
                    + "Use rings, within which a named protocol stays, or list fewer readings."
            );
        return map;
    }

    public bool HasSameRows(TransferMap other) =>
        Pairs.SequenceEqual(other.Pairs)
        && ReadingCount == other.ReadingCount
        && _rows.Zip(other._rows).All(rows => rows.First.SequenceEqual(rows.Second));

    /// <summary>In a volume, the transfer resistances that a resistance matrix of the electrodes gives.</summary>
    public double[] TransfersOf(Matrix resistances)
    {
        Matrix potentials = Matrix.Transient(LoadColumns.Rows, LoadColumns.Columns);
        Matrix all = Matrix.Transient(LoadColumns.Columns, LoadColumns.Columns);
        Dense.Multiply(resistances, LoadColumns, potentials);
        Dense.Multiply(LoadColumns, potentials, all, Product.TransposeLeft);
        return [.. Pairs.Select(pair => all[pair.First, pair.Second])];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Volts(int reading, ReadOnlySpan<double> transfers)
    {
        double sum = 0;
        foreach ((int pair, double weight) in _rows[reading])
            sum += weight * transfers[pair];
        return sum;
    }

    public double[] Volts(double[] transfers) =>
        [.. Enumerable.Range(0, ReadingCount).Select(reading => Volts(reading, transfers))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int, double)[] RowOf(double[] drive, double[] pattern, OrderedDictionary<DrivePair, int> pairs)
    {
        double negligible = 1e-12 * drive.Max(Math.Abs) * pattern.Max(Math.Abs);
        List<(int, double)> row = [];
        for (int i = 0; i < drive.Length; i++)
        {
            for (int j = i + 1; j < drive.Length; j++)
            {
                double weight = -(drive[i] - drive[j]) * (pattern[i] - pattern[j]);
                if (Math.Abs(weight) <= negligible)
                    continue;
                pairs.TryAdd(new DrivePair(i, j), pairs.Count, out int index);
                row.Add((index, weight));
            }
        }
        return [.. row];
    }
}
