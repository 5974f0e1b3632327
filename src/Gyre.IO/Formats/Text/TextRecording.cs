using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.IO.Formats.Text;

/// <summary>Delimited text: one frame a line, optionally after a frame number or a time, optionally under a header.</summary>
internal sealed class TextRecording : Recording
{
    private readonly TextLayout _layout;
    private readonly RigFile _rig;
    private readonly (double First, double Step)? _evenTimes;

    public TextRecording(string path, RigFile rig)
        : base(path)
    {
        _rig = rig;
        int expected = rig.Settings.Rig.Protocol.Readings.Count;
        _layout = TextLayout.Detect(TextLines.Read(path), expected, path);
        if (_layout.ValueCount != expected)
            throw new InputException($"{path}, line {_layout.FirstDataLine}", rig.ExplainValueCount(_layout.ValueCount));

        LineParser parser = CreateParser();
        var volts = new double[expected];
        (double first, double last, long repeats) = (0, double.NaN, 0);
        foreach (TextLine line in DataLines())
        {
            double seconds = parser.Parse(line, volts);
            (first, repeats, last) = (++Count == 1 ? seconds : first, repeats + (seconds == last ? 1 : 0), seconds);
        }

        Warnings = _layout.Warnings;
        if (repeats > Count / 10)
        {
            _evenTimes = (first, last > first ? (last - first) / (Count - 1) : 1 / rig.Settings.FrameRateHz);
            Warnings = [.. Warnings, $"{path}: {repeats} time stamps repeat the one before, so the frames were taken as evenly spaced. Save the stamps with more digits to show gaps."];
        }
    }

    public override IReadOnlyList<string> Warnings { get; }

    public override IEnumerable<Frame> Read(long first = 1, long last = long.MaxValue)
    {
        LineParser parser = CreateParser();
        long number = 0;
        foreach (TextLine line in DataLines())
        {
            if (++number > Math.Min(last, Count))
                yield break;
            var volts = new double[_layout.ValueCount];
            double seconds = parser.Parse(line, volts);
            if (number >= first)
                yield return new Frame(number, _evenTimes is { } even ? even.First + ((number - 1) * even.Step) : seconds, volts);
        }
    }

    private LineParser CreateParser() => new(_layout, _rig.Scale, _rig.Settings.FrameRateHz, Path);

    private IEnumerable<TextLine> DataLines() => TextLines.Read(Path).SkipWhile(line => line.Number < _layout.FirstDataLine);
}
