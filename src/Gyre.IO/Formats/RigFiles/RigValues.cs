using System.Text.Json;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>A rig file's entries, read by type. Each is null when it is left out.</summary>
internal sealed class RigValues
{
    private readonly Dictionary<string, TomlEntry> _entries = [];
    private readonly string _path;

    public RigValues(string path, IEnumerable<TomlEntry> entries, IReadOnlyList<string> knownKeys)
    {
        _path = path;
        foreach (TomlEntry entry in entries)
        {
            if (knownKeys.Contains(entry.Key))
                _entries[entry.Key] = entry;
            else if (entry.Value is not null || !knownKeys.Any(key => key.StartsWith(entry.Key + ".", StringComparison.Ordinal)))
                throw new InputException(entry.Place, $"the key {InputException.Quote(entry.Key)} is unknown. {Spelling.Suggest(entry.Key, knownKeys)}");
        }
    }

    /// <summary>A choice as a rig file spells it: <c>FromDrive</c> is <c>from-drive</c>.</summary>
    public static string WordFor<T>(T choice)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    public string PlaceOf(string key) => _entries.TryGetValue(key, out TomlEntry? entry) ? entry.Place : _path;

    public bool Has(string key) => _entries.ContainsKey(key);

    public double? Number(string key) => Read<double?>(key, "a number, without quotes or a unit", value => value is double number && double.IsFinite(number) ? number : null);

    public int? Integer(string key) => Read<int?>(key, "a whole number", value => value is double number && double.IsInteger(number) && Math.Abs(number) < 2e9 ? (int)number : null);

    public bool? Flag(string key) => Read<bool?>(key, "true or false, without quotes", value => value as bool?);

    public double[]? Numbers(string key) => Read(key, "a list of numbers in square brackets", AsNumbers);

    public T? Choice<T>(string key)
        where T : struct, Enum =>
        Read<T?>(key, $"one of {string.Join(", ", Enum.GetValues<T>().Select(choice => $"\"{WordFor(choice)}\""))}", value =>
            Enum.GetValues<T>().Cast<T?>().FirstOrDefault(choice => value is string word && string.Equals($"{choice}", word.Trim().Replace("-", "").Replace("_", ""), StringComparison.OrdinalIgnoreCase)));

    public InputException Missing(string key, string example) =>
        new(_path, $"{key} is missing. Under [{key.Split('.')[0]}], add a line like {key.Split('.')[1]} = {example}.");

    private static double[]? AsNumbers(object? value) =>
        value is object?[] items && items.All(item => item is double number && double.IsFinite(number)) ? [.. items.Cast<double>()] : null;

    private T? Read<T>(string key, string expected, Func<object?, T?> convert) => !_entries.TryGetValue(key, out TomlEntry? entry) ? default
        : convert(entry.Value) ?? throw new InputException(entry.Place, $"{key}{(entry.Value is string word ? $" is {InputException.Quote(word)}, but" : "")} must be {expected}.");
}
