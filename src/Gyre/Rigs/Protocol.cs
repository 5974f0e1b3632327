namespace Gyre.Rigs;

/// <summary>One value of a frame: a reading pattern, taken while a drive pattern flows.</summary>
/// <param name="Drive">An index into <see cref="Protocol.Drives"/>.</param>
/// <param name="Pattern">An index into <see cref="Protocol.Patterns"/>.</param>
/// <param name="IsUsed">False for a value that the file holds but that must be left out.</param>
public readonly record struct Reading(int Drive, int Pattern, bool IsUsed = true);

/// <summary>Where each drive's readings start.</summary>
public enum ReadingOrder
{
    /// <summary>At electrode 1.</summary>
    FromFirst,

    /// <summary>At the electrode where the current enters, so that they turn with the drive.</summary>
    FromDrive,
}

/// <summary>What becomes of readings that touch an electrode through which current flows.</summary>
public enum DrivenReadings
{
    /// <summary>The file does not hold them.</summary>
    Absent,

    /// <summary>The file holds them, and they are left out.</summary>
    Ignored,

    /// <summary>The file holds them, and they are used.</summary>
    Used,
}

/// <summary>Which currents are driven and which voltages read, in the order of a frame's values.</summary>
public sealed class Protocol
{
    /// <summary>The most values that a frame may have.</summary>
    public const int MostReadings = 20_000;

    /// <summary>Makes a protocol from any patterns. Each has one weight for each electrode, and its weights sum to zero.</summary>
    /// <param name="drives">The current into the vessel at each electrode, as a multiple of the rig's current.</param>
    /// <param name="patterns">The weight of each electrode's potential in a reading.</param>
    /// <param name="readings">The values of a frame, in order.</param>
    public Protocol(IEnumerable<IReadOnlyList<double>> drives, IEnumerable<IReadOnlyList<double>> patterns, IEnumerable<Reading> readings)
    {
        Drives = [.. drives.Select(weights => weights.ToArray())];
        Patterns = [.. patterns.Select(weights => weights.ToArray())];
        Readings = [.. readings.Take(MostReadings + 1)];
        if (Readings.Count > MostReadings || !Readings.Any(reading => reading.IsUsed))
            throw new SettingException("protocol.name", $"a frame must have from 1 to {MostReadings} usable values. Change the patterns.");
        if (Readings.Any(reading => (uint)reading.Drive >= Drives.Count || (uint)reading.Pattern >= Patterns.Count))
            throw new SettingException("protocol.name", "a reading names a pattern that does not exist. Count patterns from 0.");
        foreach (IReadOnlyList<double> weights in Drives.Concat(Patterns))
        {
            double size = weights.Sum(Math.Abs);
            if (weights.Count != ElectrodeCount || !(size > 0 && Math.Abs(weights.Sum()) <= 1e-6 * size && double.IsFinite(size)))
                throw new SettingException("protocol.name", $"a pattern is empty or unbalanced. Give each {ElectrodeCount} weights that sum to zero.");
        }
    }

    /// <summary>For each drive, the current into the vessel at each electrode, as a multiple of the rig's current.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Drives { get; }

    /// <summary>For each reading pattern, the weight of each electrode's potential.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Patterns { get; }

    /// <summary>The values of a frame, in order.</summary>
    public IReadOnlyList<Reading> Readings { get; }

    /// <summary>The number of electrodes that the patterns cover.</summary>
    public int ElectrodeCount => Drives[0].Count;

    /// <summary>Drive j sends current in at electrode 1 and out at j + 1; reading k is U(1) − U(k + 1).</summary>
    public static Protocol Reference(int electrodes)
    {
        SettingException.RequireBetween("electrodes.count", electrodes, Electrodes.Fewest, Electrodes.Most);
        double[][] pairs = [.. Enumerable.Range(1, electrodes - 1).Select(other => Pair(electrodes, 0, other))];
        IEnumerable<int> indices = Enumerable.Range(0, pairs.Length);
        return new Protocol(pairs, pairs, indices.SelectMany(drive => indices.Select(pattern => new Reading(drive, pattern))));
    }

    /// <summary>Drive i sends current in at electrode i and out at i + 1; reading j is U(j) − U(j + 1).</summary>
    /// <param name="electrodes">The number of electrodes.</param>
    /// <param name="order">Where each drive's readings start.</param>
    /// <param name="driven">What becomes of readings on driven electrodes.</param>
    /// <param name="reciprocals">False keeps one of each two readings that swap drive and pattern: the one with j ≥ i.</param>
    public static Protocol Adjacent(
        int electrodes, ReadingOrder order = ReadingOrder.FromFirst, DrivenReadings driven = DrivenReadings.Absent, bool reciprocals = true)
    {
        SettingException.RequireBetween("electrodes.count", electrodes, Electrodes.Fewest, Electrodes.Most);
        double[][] pairs = [.. Enumerable.Range(0, electrodes).Select(first => Pair(electrodes, first, (first + 1) % electrodes))];
        return new Protocol(pairs, pairs,
            from drive in Enumerable.Range(0, electrodes)
            from step in Enumerable.Range(0, electrodes)
            let pattern = order == ReadingOrder.FromDrive ? (drive + step) % electrodes : step
            let touches = pairs[drive].Zip(pairs[pattern]).Any(weights => weights.First * weights.Second != 0)
            where (!touches || driven != DrivenReadings.Absent) && (reciprocals || pattern >= drive)
            select new Reading(drive, pattern, !touches || driven == DrivenReadings.Used));
    }

    /// <summary>Whether a reading drives or reads an electrode.</summary>
    public bool Uses(int reading, int electrode) => Drives[Readings[reading].Drive][electrode] != 0 || Patterns[Readings[reading].Pattern][electrode] != 0;

    /// <summary>Whether a reading takes the potential of an electrode through which its current flows.</summary>
    internal bool TouchesDrive(int reading) => Drives[Readings[reading].Drive].Zip(Patterns[Readings[reading].Pattern]).Any(weights => weights.First * weights.Second != 0);

    /// <summary>Whether a frame has a usable reading that is not zero.</summary>
    internal bool HasReadings(Frame frame) => Readings.Where((reading, i) => reading.IsUsed && Math.Abs(frame.Volts.Span[i]) is > 0 and < double.PositiveInfinity).Any();

    private static double[] Pair(int electrodes, int positive, int negative)
    {
        var weights = new double[electrodes];
        (weights[positive], weights[negative]) = (1, -1);
        return weights;
    }
}
