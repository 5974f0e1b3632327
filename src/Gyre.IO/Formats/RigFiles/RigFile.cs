using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Gyre.IO.Formats.Toml;
using Gyre.Rigs;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>
/// A rig file: TOML that describes the sensor and, optionally, the model. An unknown key is an error.
/// </summary>
public sealed class RigFile
{
    private const string RenewKey = "filter.renew_beyond";

    /// <summary>
    /// The newest format that this version reads. A file may state its own as <c>format = 1</c>; none stated means 1.
    /// </summary>
    public const int Format = 1;

    private const int MostSkippedLines = 100_000;

    private static readonly string[] Keys =
    [
        .. RigSections.Keys,
        "data.scale",
        "data.offset",
        "data.skip_lines",
        .. ModelKeys.All.Select(key => key.Name),
        .. WatchTables.Keys,
    ];

    private readonly TomlEntry[] _entries;
    private readonly CarriedProtocol? _carried;
    private readonly TomlValues _values;
    private readonly RigSections _sections;
    private readonly Settings _settings;

    private RigFile(string path, TomlEntry[] entries, CarriedProtocol? carried, VesselMesh? mesh = null)
    {
        Path = path;
        _entries = entries;
        _carried = carried;
        if (entries.Length == 0)
            throw new InputException(
                path,
                "the rig file is empty. It needs [vessel], [electrodes] and [protocol]; 'gyre init' writes one."
            );

        _values = new TomlValues(path, entries, Keys, Format);
        _sections = new RigSections(_values, carried, path, mesh);
        try
        {
            Scale = _values.Number("data.scale") ?? 1;
            if (Math.Abs(Scale) is < 1e-30 or > 1e30)
                throw new SettingException(
                    "data.scale",
                    "this is zero or out of range. "
                        + "Give the factor that turns the file's values into volts, such as 0.001 for mV."
                );
            Offset = _values.Number("data.offset") ?? 0;
            if (Math.Abs(Offset) > 1e30)
                throw new SettingException("data.offset", "this is out of range. Give the file's value at zero volts.");
            SkipLines = _values.Integer("data.skip_lines") ?? 0;
            SettingException.RequireBetween("data.skip_lines", SkipLines, 0, MostSkippedLines);
            var start = new Settings(_sections.Build())
            {
                CurrentAmperes = _sections.IsFromFile ? carried?.CurrentAmperes : null,
            };
            _settings = ModelKeys.All.Aggregate(start, (settings, key) => key.Read(settings, _values));
            _settings.Validate();
            if (_settings.Magnitudes && _settings.Rig.Protocol.ReadsPotentials)
                throw new SettingException(
                    "data.magnitudes",
                    "potentials that have lost their signs can't be restored, as their ground is not known. "
                        + "Export them with their signs."
                );
            _settings = WatchTables.Read(_settings, _values);
        }
        catch (SettingException fault)
        {
            throw Locate(fault);
        }
    }

    /// <summary>Where the file is.</summary>
    public string Path { get; }

    /// <summary>What it says. With <c>name = "from-file"</c>, use that of <see cref="Recording.Rig"/>.</summary>
    /// <exception cref="InputException">The protocol is to come from a recording, and none has been opened.</exception>
    public Settings Settings => NeedsPatterns ? throw NoPatterns() : _settings;

    /// <summary>The factor that turns a recording's values, less <see cref="Offset"/>, into volts.</summary>
    public double Scale { get; }

    /// <summary>A recording's value at zero volts.</summary>
    public double Offset { get; }

    /// <summary>The lines to pass over at the top of a text file.</summary>
    public int SkipLines { get; }

    internal bool IsFromFile => _sections.IsFromFile;

    /// <summary>The patterns of the recording that it was completed with.</summary>
    internal CarriedProtocol? Carried => _carried;

    internal bool NeedsPatterns => IsFromFile && _carried is null;

    /// <summary>What it says, with any protocol standing in for patterns that are still to come.</summary>
    internal Settings Declared => _settings;

    /// <summary>
    /// The keys, as written, that a filter's state depends on. Alarms, regions, limits and dead electrodes may change
    /// between a checkpoint and its use.
    /// </summary>
    internal IEnumerable<(string Key, string Value)> ModelEntries =>
        _entries
            .Where(entry => entry.Value is not null && ShapesTheState(entry.Key))
            .GroupBy(entry => entry.Key, (key, entries) => (key, IdentityOf(entries.Last())));

    /// <summary>Reads a rig file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overrides">Assignments, <c>section.key=value</c>, that win over the file.</param>
    /// <exception cref="InputException">The file or an override is at fault.</exception>
    public static RigFile Read(string path, params IEnumerable<string> overrides) =>
        new(path, [.. TomlEntries.Read(path), .. overrides.Select(TomlEntries.ReadOverride)], carried: null);

    /// <summary>Adds the file and line, or the override, that a faulty setting came from.</summary>
    public InputException Locate(SettingException fault) => _values.Locate(fault);

    /// <summary>Whether the file, or an override, gives a key.</summary>
    public bool Declares(string key) => _values.Has(key);

    /// <summary>
    /// Writes this rig as a rig file, with the model's values taken from <paramref name="settings"/>.
    /// </summary>
    public string ToToml(Settings settings)
    {
        static string Table(string header, IEnumerable<(string Name, object Value)> keys) =>
            $"\n{header}\n" + string.Concat(keys.Select(key => $"{key.Name} = {TomlEntries.Write(key.Value)}\n"));
        return $"format = {Format}\n"
            + string.Concat(Describe(settings).Select(section => Table($"[{section.Key}]", section)))
            + string.Concat(WatchTables.Describe(settings).Select(table => Table($"[[{table.Section}]]", table.Keys)));
    }

    /// <summary>Reads a rig file from its text. Messages call it <paramref name="path"/>.</summary>
    public static RigFile Parse(string text, string path) =>
        new(path, [.. TomlEntries.Read(text, path)], carried: null);

    /// <summary>The volts that a recording's value stands for.</summary>
    internal double ToVolts(double value) => Scale * (value - Offset);

    /// <summary>The value that a recording has for so many volts.</summary>
    internal double FromVolts(double volts) => (volts / Scale) + Offset;

    /// <summary>A model's values as used, by key, in TOML.</summary>
    internal static Dictionary<string, string> ValuesOf(Settings used) =>
        ModelKeys
            .All.Where(key => key.Get(used) is not null)
            .ToDictionary(key => key.Name, key => TomlEntries.Write(key.Get(used)!));

    /// <summary>This file's settings, completed by saved values.</summary>
    internal Settings Restore(IReadOnlyDictionary<string, string> saved)
    {
        List<(string Key, object? Value)> changes = [];
        foreach (string key in ModelKeys.All.Select(key => key.Name))
        {
            string section = key.Split('.')[0];
            if (section == "sensor" || ((section == "indices" || key == RenewKey) && Declares(key)))
                continue;
            string? text = saved.GetValueOrDefault(key);
            changes.Add((key, text is null ? null : TomlEntries.ReadOverride($"{key}={text}").Value));
        }
        return With(changes)?.Settings
            ?? throw new InputException(
                Path,
                $"the checkpoint's settings do not suit this rig file. {Checkpoints.CheckpointFormat.Remedy}"
            );
    }

    /// <summary>
    /// The same file with some keys changed, or removed where the value is null. Null if that makes no rig.
    /// </summary>
    internal RigFile? With(IReadOnlyList<(string Key, object? Value)> changes)
    {
        try
        {
            IEnumerable<TomlEntry> added = changes
                .Where(change => change.Value is not null)
                .Select(change => new TomlEntry(change.Key, change.Value, Path));
            return new RigFile(
                Path,
                [.. _entries.Where(entry => changes.All(change => change.Key != entry.Key)), .. added],
                _carried,
                _sections.Mesh
            );
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The same file with a recording's patterns, if it asks for them.</summary>
    internal RigFile Completed(CarriedProtocol? carried, string recording)
    {
        // Under a named protocol too, later scans are fitted to the first.
        if (!IsFromFile && carried?.First is null)
            return this;
        if (carried is not null)
            return new RigFile(Path, _entries, carried, _sections.Mesh);
        string problem =
            $"{recording} carries no patterns, so \"from-file\" can't be used. "
            + "Name its protocol; 'gyre init' on the recording suggests one.";
        throw Locate(new SettingException("protocol.name", problem));
    }

    /// <summary>The line of the file that gives a key; empty if none does, or an override wins.</summary>
    internal string LineOf(string key) => _entries.LastOrDefault(entry => entry.Key == key)?.Line ?? "";

    /// <summary>The value of a key of the hardware, as used.</summary>
    internal object? UsedValue(string key) => _sections.Used.GetValueOrDefault(key);

    /// <summary>
    /// Every key that has a value, section by section, with the model's values taken from <paramref name="used"/>.
    /// </summary>
    internal IEnumerable<IGrouping<string, (string Name, object Value)>> Describe(Settings used) =>
        from pair in _sections
            .Used.Append(new("data.scale", Scale))
            .Append(new("data.offset", Offset == 0 ? null : Offset))
            .Append(new("data.skip_lines", SkipLines == 0 ? null : SkipLines))
            .Concat(ModelKeys.All.Select(key => KeyValuePair.Create(key.Name, key.Get(used))))
        where pair.Value is not null
        let parts = pair.Key.Split('.')
        group (parts[1], pair.Value!) by parts[0];

    /// <summary>
    /// Says why a frame of so many values does not fit, and which protocols it or this rig would fit.
    /// </summary>
    internal string ExplainValueCount(int found, bool carriesPatterns)
    {
        string remedy =
            carriesPatterns && !IsFromFile
                ? "The recording carries its own patterns: under [protocol], keep only name = \"from-file\"."
            : _settings.Rig.Protocol.ReadsPotentials
                ? "A frame must hold every electrode's potential for each drive in protocol.currents."
            : _settings.Rig.RingHeightsMetres.Count > 1 ? SuggestForRings(found, _settings.Rig)
            : SuggestProtocol(found, _settings.Rig.Electrodes.Count);
        int described = _settings.Rig.Protocol.Readings.Count;
        return $"a frame here has {found} readings, but {Path} describes {described}. {remedy}";
    }

    private static string SuggestForRings(int values, Rig rig)
    {
        int rings = rig.RingHeightsMetres.Count;
        NamedProtocol? fitting = NamedProtocol
            .Usual(rig.Electrodes.Count)
            .FirstOrDefault(protocol => rings * protocol.Values == values);
        return fitting is null
            ? $"A named protocol runs within each of the {rings} rings, ring after ring. Check electrodes.ring_z_m, "
                + "and list readings that cross rings with name = \"list\"."
            : $"Under [protocol], {fitting} would fit; 'gyre check' then tests it.";
    }

    private static string SuggestProtocol(int values, int electrodes)
    {
        bool Fits(NamedProtocol protocol) => protocol.Values == values;
        NamedProtocol[] usual = [.. NamedProtocol.Usual(electrodes)];
        if (usual.FirstOrDefault(Fits) is { } fitting)
            return $"Under [protocol], {fitting} would fit; 'gyre check' then tests it.";

        if (usual.FirstOrDefault(protocol => protocol.Values == values - 1) is { } afterClock)
            return $"If the first is a time or a frame number, then under [protocol], {afterClock} would fit.";

        // The first three usual protocols are the adjacent ones.
        int[] otherCounts =
        [
            .. Enumerable
                .Range(Electrodes.Fewest, Electrodes.Most - Electrodes.Fewest + 1)
                .Where(other => other != electrodes && NamedProtocol.Usual(other).Take(3).Any(Fits)),
        ];
        string advice =
            otherCounts.Length > 0
                ? $"Adjacent drive on {string.Join(" or ", otherCounts)} electrodes would fit."
                : "Check the export for lost or extra columns, and that each row is one frame.";
        IEnumerable<string> sizes = usual
            .DistinctBy(protocol => protocol.Values)
            .Take(6)
            .Select(protocol => $"{protocol.Values} for {protocol}");
        return $"With {electrodes} electrodes a frame has {string.Join("; ", sizes)}. {advice}";
    }

    private static bool ShapesTheState(string key) =>
        key is not ("electrodes.dead" or RenewKey)
        && key.Split('.')[0] is not ("format" or "alarm" or "region" or "sensor" or "indices");

    // Currents and a mesh count by their numbers, wherever those are kept, and are too many to quote.
    private string IdentityOf(TomlEntry entry)
    {
        static string Checksum(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes))[..12];
        return entry.Key switch
        {
            "protocol.currents" =>
                $"the table with checksum {Checksum(Encoding.UTF8.GetBytes(TomlEntries.Write(UsedValue(entry.Key)!)))}",
            "vessel.mesh" =>
                $"the mesh with checksum {Checksum(MemoryMarshal.AsBytes(_sections.Mesh!.Fingerprint.AsSpan()))}",
            _ => TomlEntries.Write(entry.Value!),
        };
    }

    private InputException NoPatterns()
    {
        const string Problem =
            "\"from-file\" takes the patterns from a recording, and there is none here. "
            + "Name the protocol, or give a recording.";
        return Locate(new SettingException("protocol.name", Problem));
    }
}
