using Gyre.IO.Formats;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Bench;

internal static class Inputs
{
    public static RigFile Rig(string name, params string[] overrides) => RigFile.Read($"examples/rigs/{name}.toml", overrides);

    public static Frame[] Leeds(RigFile rig) =>
        [.. Recording.Open(Path.Combine(Environment.GetEnvironmentVariable("GYRE_DATA") ?? "../shared/data", "leeds-2005/ST1trial3.DAT"), rig).Read()];

    public static string PeakMemory => $"{System.Diagnostics.Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB";
}
