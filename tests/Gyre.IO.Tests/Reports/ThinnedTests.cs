using Gyre.IO.Reports;

namespace Gyre.IO.Tests.Reports;

public class ThinnedTests
{
    [Fact]
    public void A_long_sequence_is_kept_evenly_and_within_the_limit()
    {
        var thinned = new Thinned<int>(8);
        foreach (int i in Enumerable.Range(0, 100))
            thinned.Offer(() => i);
        Assert.Equal([0, 16, 32, 48, 64, 80, 96], thinned.Items);
    }
}
