using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Gyre.IO.Formats;

namespace Gyre.Experiments;

/// <summary>
/// The output folder, which also keeps each finished job so that a stopped run resumes. Every file appears whole or not
/// at all.
/// </summary>
internal sealed class Notebook
{
    private const int Format = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
    };

    private readonly string _folder;
    private readonly string _identity;

    /// <param name="folder">The folder, which is made if need be.</param>
    /// <param name="inputs">Everything that the results depend on. A job kept for other inputs is done again.</param>
    public Notebook(string folder, string inputs)
    {
        _folder = folder;
        string identity = $"{typeof(Model).Assembly.GetName().Version} {inputs}";
        _identity = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)));
        try
        {
            Directory.CreateDirectory(Path.Combine(folder, "jobs"));
            Write(
                "jobs/README.txt",
                "Finished jobs of gyre reproduce, kept so that it can resume. Delete this folder to start again.\n"
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                folder,
                $"results can't be written here ({failure.Message.TrimEnd('.')}). "
                    + "Give --out a folder that you can write to."
            );
        }
    }

    public T? Recall<T>(string job)
        where T : class
    {
        try
        {
            string path = Path.Combine(_folder, "jobs", job + ".json");
            if (!File.Exists(path))
                return null;
            Kept<T>? kept = JsonSerializer.Deserialize<Kept<T>>(File.ReadAllText(path), Json);
            return kept is { Format: Format } && kept.Inputs == _identity ? kept.Result : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public T Keep<T>(string job, T result)
    {
        Write($"jobs/{job}.json", JsonSerializer.Serialize(new Kept<T>(Format, _identity, result), Json));
        return result;
    }

    public void Write(string name, string text)
    {
        string path = Path.Combine(_folder, name);
        File.WriteAllText(path + ".partial", text);
        File.Move(path + ".partial", path, overwrite: true);
    }

    private sealed record Kept<T>(int Format, string Inputs, T Result);
}
