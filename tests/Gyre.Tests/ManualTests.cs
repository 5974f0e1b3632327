using Gyre.Rigs;
using Gyre.Simulation;

namespace Gyre.Tests;

public sealed class ManualTests
{
    [Fact]
    public void The_library_example_in_the_architecture_page_runs()
    {
        var rig = new Rig(Vessel.Circle(radiusMetres: 0.05, depthMetres: 0.03), Electrodes.Ring(16, widthMetres: 0.009), Protocol.Adjacent(16));
        var settings = new Settings(rig) { CurrentAmperes = 0.005 };
        Frame[] frames = [.. new Simulator(settings).Run(new Scenario { Frames = 10, Plume = new Plume() }, seed: 1).Select(simulated => simulated.Frame)];

        var tracker = new Tracker(Model.Create(settings, pilot: frames));
        foreach (Frame frame in frames)
        {
            Posterior now = tracker.Update(frame).Posterior;
            Assert.InRange(now.At(0, 0).Sd, 1e-9, Math.Min(now.At(0, 0).Mean, now.Forecast(5).At(0, 0).Sd));
        }
    }
}
