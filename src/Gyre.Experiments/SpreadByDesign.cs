using Gyre.Experiments.Drawing;

namespace Gyre.Experiments;

/// <summary>A posterior for each design, with the solver's error modelled and ignored.</summary>
internal sealed class SpreadByDesign(Func<int, bool, Func<Pooled>> book)
{
    private readonly Dictionary<(int Points, bool ModelError), Func<Pooled>> _runs = Laboratory
        .Designs.SelectMany(points => new (int Points, bool ModelError)[] { (points, true), (points, false) })
        .ToDictionary(key => key, key => book(key.Points, key.ModelError));

    /// <summary>Whether every design that is judged converged, both ways.</summary>
    public bool Converged => !Unsettled().Any();

    public Pooled Reference => this[Laboratory.ReferencePoints, false];

    public Pooled this[int points, bool modelError] => _runs[(points, modelError)]();

    /// <summary>The integrated s.d. with the error modelled, over that with it ignored.</summary>
    public double Inflation(int points) =>
        this[points, true].IntegratedSd.Value / this[points, false].IntegratedSd.Value;

    /// <summary>A sentence that gives each design's <see cref="Inflation"/>, and names what did not converge.</summary>
    public string DescribeInflation()
    {
        IEnumerable<string> factors = Laboratory.Judged.Select(points => $"{Inflation(points):F2}");
        string[] unsettled =
        [
            .. Unsettled().Select(run => $"{run.Points} points, error {Laboratory.Treatment(run.ModelError)}"),
        ];
        return $"From 165 to 316 points it is wider by factors of {string.Join(", ", factors)}."
            + (
                unsettled.Length == 0 ? "" : $" The two runs disagree at {string.Join("; ", unsettled)}: see the modes."
            );
    }

    /// <summary>
    /// The integrated s.d. against the design's size, beside the values read from the paper's figure.
    /// </summary>
    public Figure Draw(
        string name,
        string title,
        string caption,
        double[] paperModelled,
        double[] paperIgnored,
        params Claim[] claims
    )
    {
        Series Own(bool modelError) =>
            new(
                $"error {Laboratory.Treatment(modelError)}",
                modelError ? Svg.Orange : Svg.Blue,
                Mark.Line,
                [.. Laboratory.Designs.Select(points => ((double)points, this[points, modelError].IntegratedSd))]
            );
        Series Theirs(double[] values, string colour) =>
            Series.Exact(
                "the same in the paper",
                colour,
                Mark.Dashes,
                Laboratory.Designs.Zip(values, (points, sd) => ((double)points, sd))
            );
        object?[] Row(int points, int i) =>
            [
                points,
                this[points, true].IntegratedSd.Value,
                this[points, false].IntegratedSd.Value,
                this[points, true].IntegratedSd.Error,
                this[points, false].IntegratedSd.Error,
                this[points, true].Check,
                this[points, false].Check,
                paperModelled[i],
                paperIgnored[i],
            ];
        return new Figure(
            name,
            title,
            caption,
            Chart.Draw(
                "Collocation points",
                "Integrated s.d. of the conductivity",
                fromZero: true,
                Own(true),
                Theirs(paperModelled, Svg.Orange),
                Own(false),
                Theirs(paperIgnored, Svg.Blue)
            ),
            "points,sd_with_model_error,sd_without_model_error,mc_error_with,mc_error_without,"
                + "check_with,check_without,paper_with,paper_without",
            [.. Laboratory.Designs.Select(Row)],
            claims
        );
    }

    private IEnumerable<(int Points, bool ModelError)> Unsettled() =>
        _runs.Keys.Where(key => Laboratory.Judged.Contains(key.Points) && !_runs[key]().Converged);
}
