using System.Text;

namespace Gyre.IO.Formats.Results;

/// <summary>
/// A folder whose files are written under temporary names, and take the place of an earlier run's only on
/// <see cref="Commit"/>. A run that fails leaves the earlier results as they were. A run that goes on from a checkpoint
/// writes its growing files in place.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string _path;
    private readonly string[] _names;
    private readonly Dictionary<string, IDisposable?> _open = [];
    private readonly HashSet<string> _inPlace = [];
    private readonly FileStream _lock;
    private bool _writesInPlace;

    /// <param name="path">The folder, which is made if need be.</param>
    /// <param name="names">
    /// Every file that this kind of run can write. Those that it does not write are removed, so that runs are never
    /// mixed.
    /// </param>
    /// <param name="inputs">Files that the run reads, and must not replace.</param>
    public OutputFolder(string path, string[] names, IEnumerable<string> inputs)
    {
        _path = path;
        _names = names;
        try
        {
            Directory.CreateDirectory(path);
            bool IsResult(string input) => names.Any(name => RealPath(Path.Combine(path, name)) == RealPath(input));
            if (inputs.FirstOrDefault(IsResult) is { } endangered)
                throw new InputException(
                    endangered,
                    "the results would overwrite this input. Give --out another folder."
                );
            if (names.FirstOrDefault(name => Directory.Exists(Path.Combine(path, name))) is { } blocked)
                throw new InputException(
                    Path.Combine(path, blocked),
                    "a folder has the name of a result file. Move it, or give --out another folder."
                );
            _lock = new FileStream(
                Path.Combine(path, ".gyre-lock"),
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 1,
                FileOptions.DeleteOnClose
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unwritable(path, failure);
        }
    }

    /// <summary>Refuses a folder that can't be made or written to, and leaves nothing behind.</summary>
    public static void Probe(string path)
    {
        try
        {
            string nearest = Path.GetFullPath(path);
            while (!Path.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
                nearest = parent;
            if (!Directory.Exists(nearest))
                throw new IOException($"{nearest} is not a folder");

            // A parent may allow new folders and no files, as the root of a Windows drive does.
            Directory.CreateDirectory(Path.Combine(nearest, $".gyre-{Guid.NewGuid():N}")).Delete();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unwritable(path, failure);
        }
    }

    public Stream Create(string name) => Keep(name, File.Create(Partial(name), 1 << 16));

    public TextWriter CreateText(string name) =>
        Keep(name, new StreamWriter(File.Create(Partial(name)), new UTF8Encoding(false), 1 << 14));

    /// <summary>The name under which a file is kept once its run has rolled over.</summary>
    public static string Archived(string name, int number) =>
        FormattableString.Invariant($"{Path.GetFileNameWithoutExtension(name)}-{number:D4}{Path.GetExtension(name)}");

    /// <summary>Where a growing file is while the run lasts.</summary>
    public string PathOf(string name) => _writesInPlace ? Path.Combine(_path, name) : Partial(name);

    /// <summary>
    /// Has growing files written under their own names from now on, after giving those names to some that a killed run
    /// left.
    /// </summary>
    public void WriteInPlace(IEnumerable<string> adopted)
    {
        _writesInPlace = true;
        foreach (string name in adopted.Where(name => File.Exists(Partial(name))))
            File.Move(Partial(name), PathOf(name), overwrite: true);
    }

    /// <summary>Counts a growing file as this run's, and returns its path.</summary>
    public string Reserve(string name)
    {
        if (_open.Remove(name, out IDisposable? earlier))
            earlier?.Dispose();
        _open[name] = null;
        if (_writesInPlace)
            _inPlace.Add(name);
        else
            File.Delete(Partial(name));
        return PathOf(name);
    }

    /// <summary>Opens a growing file at its end. Others may read it meanwhile.</summary>
    public FileStream Append(string name, bool afresh)
    {
        var stream = new FileStream(
            Reserve(name),
            afresh ? FileMode.Create : FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.ReadWrite | FileShare.Delete,
            1 << 16
        );
        stream.Seek(0, SeekOrigin.End);
        _open[name] = stream;
        return stream;
    }

    /// <summary>One more than the number of any archive of these files, even one that has been compressed.</summary>
    public int NextArchive(IEnumerable<string> names)
    {
        IEnumerable<string> ArchivesOf(string name) =>
            Directory.EnumerateFiles(_path, $"{Path.GetFileNameWithoutExtension(name)}-*");
        static int NumberOf(string file) =>
            int.TryParse(Path.GetFileName(file).Split('-', '.')[1], out int number) && number < int.MaxValue
                ? number
                : 0;
        return 1 + names.SelectMany(ArchivesOf).Select(NumberOf).DefaultIfEmpty().Max();
    }

    public bool HasArchive(string name, int number) =>
        Directory.EnumerateFiles(_path, Archived(name, number) + "*").Any();

    /// <summary>
    /// Numbers some files, unless the last of them already has that number. Returns whether any was moved.
    /// </summary>
    public bool Archive(IReadOnlyList<string> names, int number)
    {
        string[] moved = HasArchive(names[^1], number) ? [] : [.. names.Where(name => File.Exists(PathOf(name)))];
        foreach (string name in moved)
            File.Move(Reserve(name), Path.Combine(_path, Archived(name, number)), overwrite: true);
        return moved.Length > 0;
    }

    public void Commit()
    {
        foreach (IDisposable? file in _open.Values)
            file?.Dispose();
        foreach (string name in _names.Except(_inPlace))
        {
            if (_open.Remove(name) && File.Exists(Partial(name)))
                File.Move(Partial(name), Path.Combine(_path, name), overwrite: true);
            else
                File.Delete(Path.Combine(_path, name));
        }
    }

    public void Dispose()
    {
        foreach ((string name, IDisposable? file) in _open)
        {
            try
            {
                file?.Dispose();
            }
            catch (IOException)
            {
                // A full disk fails the last flush too; the file is about to be deleted, or will be cut back to its
                // checkpoint.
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
        return file.LinkTarget is null
            ? file.FullName
            : RealPath(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private static InputException Unwritable(string path, Exception failure) =>
        new(
            path,
            $"results can't be written here ({failure.Message.TrimEnd('.')}). "
                + "Give --out a folder that you can write to, and that no other run is using."
        );

    private string Partial(string name) => Path.Combine(_path, name + ".partial");

    private T Keep<T>(string name, T file)
        where T : IDisposable
    {
        _open.Add(name, file);
        return file;
    }
}
