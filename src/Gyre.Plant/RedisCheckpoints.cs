using Gyre.IO.Formats.Checkpoints;
using Orleans.Storage;

namespace Gyre.Plant;

/// <summary>
/// One sensor's checkpoint in Orleans's Redis storage, after 16 bytes that name the activation that wrote it. Loading it claims it,
/// so that if two activations ever overlap, the older finds out at its next write and leaves.
/// </summary>
internal sealed class RedisCheckpoints(IGrainStorage storage, GrainId grain, string cluster, Action leave) : ICheckpointStore
{
    public const string Provider = "checkpoints";

    private readonly byte[] _owner = Guid.NewGuid().ToByteArray();
    private readonly GrainState<Record> _state = new(new Record());

    public string Name => $"Redis key {KeyOf(cluster, grain)}";

    private byte[] Stored => _state.State?.Bytes ?? [];

    public static string KeyOf(string cluster, GrainId grain) => $"{cluster}/checkpoint/{grain.Key}";

    public byte[]? Load()
    {
        Wait(() => storage.ReadStateAsync(Provider, grain, _state));
        byte[]? checkpoint = Stored.Length > _owner.Length ? Stored[_owner.Length..] : null;
        Save(checkpoint ?? []);
        return checkpoint;
    }

    public void Save(byte[] checkpoint) => Wait(async () =>
    {
        try
        {
            await Write(checkpoint);
        }
        catch (InconsistentStateException)
        {
            // A write that seemed to fail may have got through, or Redis may have come back empty.
            await storage.ReadStateAsync(Provider, grain, _state);
            if (_state.RecordExists && !Stored.AsSpan().StartsWith(_owner))
            {
                _state.ETag = "lost";
                leave();
                throw new IOException("another node has taken the sensor over");
            }
            await Write(checkpoint);
        }
    });

    private static void Wait(Func<Task> call)
    {
        try
        {
            call().GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is not IOException)
        {
            throw new IOException("Redis can't be reached, or refuses", failure);
        }
    }

    private async Task Write(byte[] checkpoint)
    {
        _state.State = new Record { Bytes = [.. _owner, .. checkpoint] };
        try
        {
            await storage.WriteStateAsync(Provider, grain, _state);
        }
        finally
        {
            _state.State = new Record();
        }
    }

    /// <summary>Stores the bytes as they are, so that what is in Redis depends on no serialiser's version.</summary>
    internal sealed class Serializer : IGrainStorageSerializer
    {
        public BinaryData Serialize<T>(T? input) => new(((Record)(object)input!).Bytes);

        public T Deserialize<T>(BinaryData input) => (T)(object)new Record { Bytes = input.ToArray() };
    }

    internal sealed class Record
    {
        public byte[] Bytes { get; init; } = [];
    }
}
