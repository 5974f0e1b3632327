using Gyre.IO.Formats.Toml;
using Gyre.Rigs;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>A rig file: TOML that describes the sensor and, optionally, the model. An unknown key is an error.</summary>
public sealed class RigFile
{
    /// <summary>The newest format that this version reads. A file may state its own as <c>format = 1</c>; none stated means 1.</summary>
    public const int Format = 1;

    private static readonly string[] Keys = [.. RigSections.Keys, "data.scale", .. ModelKeys.All.Select(key => key.Name)];

    private readonly TomlValues _values;
    private readonly RigSections _sections;

    private RigFile(string path, List<TomlEntry> entries)
    {
        Path = path;
        if (entries.Count == 0)
            throw new InputException(path, "the rig file is empty. It needs [vessel], [electrodes] and [protocol].");

        _values = new TomlValues(path, entries, Keys, Format);
        _sections = new RigSections(_values);
        try
        {
            Scale = _values.Number("data.scale") ?? 1;
            if (Math.Abs(Scale) is < 1e-30 or > 1e30)
                throw new SettingException("data.scale", "this is zero or out of range. Give the factor that turns the file's values into volts, such as 0.001 for mV.");
            Settings = ModelKeys.All.Aggregate(new Settings(_sections.Build()), (settings, key) => key.Read(settings, _values));
            Settings.Validate();
        }
        catch (SettingException fault)
        {
            throw Locate(fault);
        }
    }

    /// <summary>Where the file is.</summary>
    public string Path { get; }

    /// <summary>What it says.</summary>
    public Settings Settings { get; }

    /// <summary>The factor that turns a recording's values into volts.</summary>
    public double Scale { get; }

    /// <summary>Reads a rig file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overrides">Assignments, <c>section.key=value</c>, that win over the file.</param>
    /// <exception cref="InputException">The file or an override is at fault.</exception>
    public static RigFile Read(string path, params IEnumerable<string> overrides) =>
        new(path, [.. TomlEntries.Read(path), .. overrides.Select(TomlEntries.ReadOverride)]);

    /// <summary>Adds the file and line, or the override, that a faulty setting came from.</summary>
    public InputException Locate(SettingException fault) => _values.Locate(fault);

    /// <summary>Whether the file, or an override, gives a key.</summary>
    public bool Declares(string key) => _values.Has(key);

    /// <summary>Writes this rig as a rig file, with the model's values taken from <paramref name="settings"/>.</summary>
    public string ToToml(Settings settings) => $"format = {Format}\n" + string.Concat(Describe(settings).Select(section =>
        $"\n[{section.Key}]\n" + string.Concat(section.Select(key => $"{key.Name} = {Results.RunSummary.Node(key.Value)!.ToJsonString().Replace(",", ", ")}\n"))));

    /// <summary>Every key that has a value, section by section, with the model's values taken from <paramref name="used"/>.</summary>
    internal IEnumerable<IGrouping<string, (string Name, object Value)>> Describe(Settings used) =>
        from pair in _sections.Used.Append(new("data.scale", Scale)).Concat(ModelKeys.All.Select(key => KeyValuePair.Create(key.Name, key.Get(used))))
        where pair.Value is not null
        let parts = pair.Key.Split('.')
        group (parts[1], pair.Value!) by parts[0];

    /// <summary>Says why a frame of so many values does not fit, and which protocols it or this rig would fit.</summary>
    internal string ExplainValueCount(int found)
    {
        int count = Settings.Rig.Electrodes.Count;
        (int Values, string Keys)[] options =
        [
            (Protocol.Adjacent(count).Readings.Count, "name = \"adjacent\""),
            (Protocol.Adjacent(count, driven: DrivenReadings.Ignored).Readings.Count, "name = \"adjacent\" with driven = \"ignored\" or \"used\""),
            (Protocol.Adjacent(count, reciprocals: false).Readings.Count, "name = \"adjacent\" with reciprocals = false"),
            (Protocol.Reference(count).Readings.Count, "name = \"reference\""),
        ];
        string remedy = options.FirstOrDefault(option => option.Values == found).Keys is { } keys
            ? $"Under [protocol], {keys} would fit."
            : $"With {count} electrodes a frame has {string.Join("; ", options.Select(option => $"{option.Values} for {option.Keys}"))}. Check electrodes.count, [protocol], and the export.";
        return $"a frame here has {found} readings, but {Path} describes {Settings.Rig.Protocol.Readings.Count}. {remedy}";
    }
}
