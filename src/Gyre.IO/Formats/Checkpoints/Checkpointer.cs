using Gyre.IO.Formats.Results;
using Gyre.Numerics;

namespace Gyre.IO.Formats.Checkpoints;

/// <summary>Saves one run's checkpoints without holding it up, and refuses another run's.</summary>
/// <param name="store">Where they are kept.</param>
/// <param name="run">The run, whose identity goes into each.</param>
internal sealed class Checkpointer(ICheckpointStore store, RunDescription run)
{
    private const string Prefix = "identity.";

    private readonly Dictionary<string, string> _identity = run.Identity().ToDictionary();
    private Task _saving = Task.CompletedTask;

    public bool IsBusy => !_saving.IsCompleted;

    /// <summary>Why the last checkpoint could not be saved; null if it could.</summary>
    public string? Problem { get; private set; }

    /// <exception cref="InputException">The checkpoint is damaged, or another run's.</exception>
    public Memo? Load()
    {
        if (store.Load() is not { } bytes)
            return null;
        Memo memo = CheckpointFormat.Decode(bytes, store.Name);
        Dictionary<string, string> saved = memo.Texts.Where(text => text.Key.StartsWith(Prefix, StringComparison.Ordinal)).ToDictionary(text => text.Key[Prefix.Length..], text => text.Value);
        static string Shown(string? value) => value is null ? "not given" : InputException.Quote(value.Trim('"'));
        return saved.Keys.Union(_identity.Keys).FirstOrDefault(key => saved.GetValueOrDefault(key) != _identity.GetValueOrDefault(key)) is { } differing
            ? throw new InputException(store.Name,
                $"this checkpoint is from another run: {differing} was {Shown(saved.GetValueOrDefault(differing))}, and is now {Shown(_identity.GetValueOrDefault(differing))}. {CheckpointFormat.Remedy}")
            : memo;
    }

    /// <summary>Starts saving, after the checkpoint before.</summary>
    /// <param name="memo">The state.</param>
    /// <param name="first">Forces to the disk whatever the checkpoint vouches for.</param>
    public void Save(Memo memo, Action? first = null)
    {
        foreach ((string key, string value) in _identity)
            memo.Keep(Prefix + key, value);
        Wait();

        // It waits for disks and servers, so it must not take one of the pool's threads.
        _saving = Task.Factory.StartNew(() =>
        {
            try
            {
                first?.Invoke();
                store.Save(CheckpointFormat.Encode(memo));
                Problem = null;
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                Problem = $"{store.Name}: the checkpoint can't be saved ({failure.Message.TrimEnd('.')}). A restart would go back to the last one that was.";
            }
        }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public void Wait() => _saving.GetAwaiter().GetResult();
}
