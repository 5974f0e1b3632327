namespace Gyre.Testing;

internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string File(string relativePath) => Path.Combine(Root, relativePath);

    /// <summary>A real recording, which is not in the repository. The test is skipped where it is absent.</summary>
    public static string Data(string relativePath)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("GYRE_DATA") ?? File("../shared/data"), relativePath);
        Assert.SkipUnless(Path.Exists(path), $"{relativePath} is absent; set GYRE_DATA to the folder of recordings.");
        return path;
    }

    private static string FindRoot(string folder) =>
        System.IO.File.Exists(Path.Combine(folder, "Gyre.slnx")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
