using System.Text;

namespace Gyre.IO.Formats.Results;

/// <summary>
/// A folder whose files are written under temporary names, and take the place of an earlier run's only on <see cref="Commit"/>.
/// A run that fails leaves the earlier results as they were.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string _path;
    private readonly string[] _names;
    private readonly Dictionary<string, IDisposable> _open = [];
    private readonly FileStream _lock;

    /// <param name="path">The folder, which is made if need be.</param>
    /// <param name="names">Every file that this kind of run can write. Those that it does not write are removed, so that runs are never mixed.</param>
    /// <param name="inputs">Files that the run reads, and must not replace.</param>
    public OutputFolder(string path, string[] names, IEnumerable<string> inputs)
    {
        (_path, _names) = (path, names);
        try
        {
            Directory.CreateDirectory(path);
            if (inputs.FirstOrDefault(input => names.Any(name => RealPath(Path.Combine(path, name)) == RealPath(input))) is { } endangered)
                throw new InputException(endangered, "the results would overwrite this input. Give --out another folder.");
            if (names.FirstOrDefault(name => Directory.Exists(Path.Combine(path, name))) is { } blocked)
                throw new InputException(Path.Combine(path, blocked), "a folder has the name of a result file. Move it, or give --out another folder.");
            _lock = new FileStream(Path.Combine(path, ".gyre-lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"results can't be written here ({failure.Message.TrimEnd('.')}). Give --out a folder that you can write to, and that no other run is using.");
        }
    }

    public Stream Create(string name) => Keep(name, File.Create(Partial(name), 1 << 16));

    public TextWriter CreateText(string name) => Keep(name, new StreamWriter(File.Create(Partial(name)), new UTF8Encoding(false), 1 << 14));

    public void Commit()
    {
        foreach (IDisposable file in _open.Values)
            file.Dispose();
        foreach (string name in _names)
        {
            if (_open.Remove(name))
                File.Move(Partial(name), Path.Combine(_path, name), overwrite: true);
            else
                File.Delete(Path.Combine(_path, name));
        }
    }

    public void Dispose()
    {
        foreach ((string name, IDisposable file) in _open)
        {
            try
            {
                file.Dispose();
            }
            catch (IOException)
            {
                // A full disk fails the last flush too; the file is about to be deleted.
            }
            File.Delete(Partial(name));
        }
        _open.Clear();
        _lock.Dispose();
    }

    // Follows links in every part of the path.
    private static string RealPath(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var file = new FileInfo(Path.Combine(RealPath(parent), Path.GetFileName(path)));
        return file.LinkTarget is null ? file.FullName : RealPath(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private string Partial(string name) => Path.Combine(_path, name + ".partial");

    private T Keep<T>(string name, T file)
        where T : IDisposable
    {
        _open.Add(name, file);
        return file;
    }
}
