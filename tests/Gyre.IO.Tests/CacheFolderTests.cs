namespace Gyre.IO.Tests;

public sealed class CacheFolderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_damaged_entry_is_a_miss()
    {
        var cache = new CacheFolder(_scratch["cache"]);
        cache.Store("key", [1.5, -2]);
        Assert.Equal([1.5, -2], cache.Load("key")!);
        string file = Assert.Single(Directory.GetFiles(_scratch["cache"]));
        File.WriteAllBytes(file, [1, .. File.ReadAllBytes(file)[1..]]);
        Assert.Null(cache.Load("key"));
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_a_miss()
    {
        var cache = new CacheFolder(Path.Combine(_scratch.Write("file", ""), "cache"));
        cache.Store("key", [1]);
        Assert.Null(cache.Load("key"));
    }
}
