using System.Globalization;
using Gyre.Analysis;
using Gyre.Inference;

namespace Gyre.IO.Formats.Results;

/// <summary>A column of <c>frames.csv</c>. A null value is an empty cell.</summary>
internal sealed record FrameColumn(string Name, Func<FrameResult, double?> Value);

/// <summary><c>frames.csv</c>: one row a frame.</summary>
internal sealed class FramesTable
{
    private readonly TextWriter _writer;
    private readonly char[] _digits = new char[32];

    public FramesTable(TextWriter writer, Model model, bool forecast)
    {
        _writer = writer;
        FrameColumn[] particleColumns = [new("effective_size", row => row.Estimate.Step?.EffectiveSize), new("acceptance", row => row.Estimate.Step?.Acceptance)];
        Columns =
        [
            new("frame", row => row.Estimate.Frame),
            new("time_s", row => row.TimeSeconds),
            new("misfit", row => row.Estimate.Step?.Misfit),
            new("log_evidence", row => row.Estimate.Step?.LogEvidence),
            .. IndexColumns("", model.Indices, row => row.Indices),
            .. forecast ? IndexColumns("forecast_", model.Indices, row => row.ForecastIndices) : [],
            new("fitted", row => row.Estimate.Step is null ? 0 : 1),
            new("readings_left_out", row => row.Estimate.Faults.Count),
            new("stages", row => row.Estimate.Step?.Stages ?? 0),
            new("likelihoods", row => row.Estimate.Step?.Likelihoods ?? 0),
            new("agitation", row => row.Estimate.Step?.Agitation),
            .. model.Settings.Filter.Kind == FilterKind.Particle ? particleColumns : [],
        ];
        writer.Write(string.Join(',', Columns.Select(column => column.Name)) + "\n");
    }

    public FrameColumn[] Columns { get; }

    public void Append(FrameResult row)
    {
        for (int i = 0; i < Columns.Length; i++)
        {
            if (Columns[i].Value(row) is { } value && double.IsFinite(value) && value.TryFormat(_digits, out int length, i < 2 ? "G15" : "G9", CultureInfo.InvariantCulture))
                _writer.Write(_digits, 0, length);
            _writer.Write(i + 1 < Columns.Length ? ',' : '\n');
        }
    }

    private static IEnumerable<FrameColumn> IndexColumns(string prefix, IReadOnlyList<IndexDefinition> indices, Func<FrameResult, IReadOnlyList<Interval>> of) =>
        indices.SelectMany((index, i) => new FrameColumn[]
        {
            new($"{prefix}{index.Name}", row => of(row)[i].Median),
            new($"{prefix}{index.Name}_lo", row => of(row)[i].Low),
            new($"{prefix}{index.Name}_hi", row => of(row)[i].High),
        });
}
