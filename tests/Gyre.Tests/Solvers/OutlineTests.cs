using Gyre.Rigs;
using Gyre.Solvers.Shapes;

namespace Gyre.Tests.Solvers;

public sealed class OutlineTests
{
    [Theory, InlineData(0.5, 3), InlineData(0.15, 0)]
    public void A_clover_has_a_disc_in_each_leaf_and_a_rounded_triangle_has_none(double thirdHarmonic, int leaves)
    {
        Outline outline = Outline.Disc(1, new Point(0.1, -0.2), 0.3, 0);
        outline.Coordinates[Outline.FirstWave + 2] = thirdHarmonic;

        Outline[] lobes = outline.Lobes();

        Assert.Equal(leaves, lobes.Length);
        foreach ((int k, Outline lobe) in lobes.Index())
        {
            Point tip = outline.Centre + Point.Polar(0.3 * Math.Exp(thirdHarmonic), Math.Tau * k / 3);
            Assert.Equal(lobe.Radius, (tip - lobe.Centre).Length, 1e-9);
        }
    }
}
