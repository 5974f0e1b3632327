using System.Diagnostics;
using Gyre.Numerics;

namespace Gyre.Bench;

/// <summary>
/// Every ratio in one run, and then again in a process that may not use AVX-512. The peers keep their best kernels.
/// </summary>
internal static class Speed
{
    public static void Run()
    {
        Console.WriteLine(
            $"== Gyre's vectors: {VectorWidths.Widest}. A yardstick: "
                + $"{1e6 * Yardstick.Seconds():F0} µs with OpenBLAS's {Yardstick.Kernel} kernel."
        );
        ElementSpeed.Run();
        FrameSpeed.Run();
        TallSpeed.Run();
        CollocationSpeed.Run();
        KernelSpeed.Run();
        CommandSpeed.Run();
        if (
            VectorWidths.Widest != VectorWidth.Bits512
            || Environment.GetEnvironmentVariable("DOTNET_EnableAVX512") is not null
        )
            return;
        using Process narrow = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(Speed).Assembly.Location, "speed"])
            {
                Environment = { ["DOTNET_EnableAVX512"] = "0" },
            }
        )!;
        narrow.WaitForExit();
    }
}
