namespace Gyre.Numerics;

/// <summary>
/// Named numbers and texts from which a run can go on exactly. Each part has one method that lists its fields, and serves for both
/// saving and restoring. The names are a stored format: add to them, but never change what one means.
/// </summary>
internal sealed class Memo(Dictionary<string, double[]> numbers, Dictionary<string, string> texts, bool isRestoring, string prefix = "")
{
    public Memo()
        : this([], [], isRestoring: false)
    {
    }

    public Dictionary<string, double[]> Numbers => numbers;

    public Dictionary<string, string> Texts => texts;

    public bool IsRestoring => isRestoring;

    /// <summary>The same content, to restore from.</summary>
    public Memo Reading() => new(numbers, texts, isRestoring: true, prefix);

    public Memo Part(string name) => new(numbers, texts, isRestoring, $"{prefix}{name}.");

    /// <summary>Saves a copy of the values and returns them, or returns the saved ones.</summary>
    public double[]? Keep(string name, double[]? values)
    {
        if (isRestoring)
            return numbers.GetValueOrDefault(prefix + name);
        if (values is not null)
            numbers[prefix + name] = [.. values];
        return values;
    }

    public string? Keep(string name, string? text)
    {
        if (isRestoring)
            return texts.GetValueOrDefault(prefix + name);
        if (text is not null)
            texts[prefix + name] = text;
        return text;
    }

    /// <summary>A number that was never saved keeps its present value.</summary>
    public double Keep(string name, double value) => Keep(name, [value]) is [var kept] ? kept : value;

    public long Keep(string name, long value) => (long)Keep(name, (double)value);

    public int Keep(string name, int value) => (int)Keep(name, (double)value);

    public bool Keep(string name, bool value) => Keep(name, value ? 1 : 0) == 1;

    public Belief Keep(string name, Belief belief)
    {
        Memo part = Part(name);
        double[]? mean = part.Keep("mean", belief is Gaussian ? belief.Mean.ToArray() : null);
        double[] entries = part.Keep("rows", (belief is Gaussian gaussian ? gaussian.Root : ((Sample)belief).States).ToArray())!;
        if (!isRestoring)
            return belief;
        Matrix rows = Matrix.From(entries.Length / belief.Dimension, belief.Dimension, (i, j) => entries[(i * belief.Dimension) + j]);
        return mean is null ? new Sample(rows) : new Gaussian(mean, rows);
    }
}

/// <summary>A part of a run that carries something from frame to frame.</summary>
internal interface IRemembers
{
    void Keep(Memo memo);
}
