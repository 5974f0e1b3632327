namespace Gyre.IO.Reports;

/// <summary>Keeps evenly spaced items of a sequence of any length, never more than a limit: when full, it drops every other one.</summary>
internal sealed class Thinned<T>(int limit)
{
    private long _seen;

    public List<T> Items { get; private set; } = [];

    /// <summary>One item in this many is kept.</summary>
    public long Stride { get; private set; } = 1;

    /// <summary>Offers the next item, which is made only if it is kept.</summary>
    public void Offer(Func<T> make)
    {
        long index = _seen++;
        if (index % Stride == 0 && Items.Count == limit)
            (Items, Stride) = ([.. Items.Where((_, i) => i % 2 == 0)], 2 * Stride);
        if (index % Stride == 0)
            Items.Add(make());
    }
}
