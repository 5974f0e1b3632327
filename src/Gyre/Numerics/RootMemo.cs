namespace Gyre.Numerics;

/// <summary>
/// What has been worked out from a covariance that several frames share. It only saves time: a result is the same
/// without it. Threads may share it.
/// </summary>
internal sealed class RootMemo
{
    private const int MostEntries = 48;

    private readonly Lock _gate = new();
    private Dictionary<object, object>? _entries = [];

    /// <summary>What was made for a key, or else a new one.</summary>
    public T Get<T>(object key, Func<T> make)
        where T : class
    {
        lock (_gate)
        {
            if (_entries?.GetValueOrDefault(key) is T known)
                return known;
        }

        T made = make();
        lock (_gate)
        {
            if (_entries?.Count < MostEntries)
                _entries[key] = made;
        }

        return made;
    }

    /// <summary>A memo that closes with this one; null if this one is closed or full.</summary>
    public RootMemo? Branch()
    {
        var branch = new RootMemo();
        lock (_gate)
            return _entries?.Count < MostEntries && _entries.TryAdd(branch, branch) ? branch : null;
    }

    /// <summary>Forgets everything for good, so that beliefs that are kept stay small.</summary>
    public void Close()
    {
        lock (_gate)
        {
            foreach (RootMemo branch in _entries?.Values.OfType<RootMemo>() ?? [])
                branch.Close();
            _entries = null;
        }
    }
}
