using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Tests.Fields;

public class ExpansionTests
{
    private static readonly Vessel Disc = Vessel.Circle(0.5, 1);
    private static readonly Expansion Smooth = new(Disc, 0.15);
    private static readonly Point[] Points = [new(0, 0), new(0.1, -0.05), new(-0.3, 0.35), new(0.5, 0), new(0.43, 0.1)];

    [Fact]
    public void The_terms_add_up_to_the_kernel()
    {
        Matrix values = Smooth.Values(Points, Smooth.TermsFor(0.99999, 300)), covariance = values.TransposedTimes(values);
        for (int i = 0; i < Points.Length; i++)
        {
            for (int j = 0; j < Points.Length; j++)
                Assert.Equal(Math.Exp(-Math.Pow((Points[i] - Points[j]).Length / 0.15, 2) / 2), covariance[i, j], 2e-4);
        }
    }

    [Fact]
    public void The_papers_prior_needs_55_terms() => Assert.Equal(55, Smooth.TermsFor(0.999, 300));

    [Fact]
    public void Slopes_match_finite_differences()
    {
        var direction = new Point(0.6, -0.8);
        Matrix slopes = Smooth.Slopes(Points, _ => direction, 55);
        Matrix ahead = Smooth.Values([.. Points.Select(p => p + (1e-5 * direction))], 55), behind = Smooth.Values([.. Points.Select(p => p - (1e-5 * direction))], 55);
        for (int term = 0; term < 55; term++)
        {
            for (int i = 0; i < Points.Length; i++)
                Assert.Equal((ahead[term, i] - behind[term, i]) / 2e-5, slopes[term, i], 1e-5);
        }
    }
}
