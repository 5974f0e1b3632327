using Gyre.Experiments.Drawing;

namespace Gyre.Experiments;

/// <summary>The modes behind the spreads: how many each run reached, and what some look like.</summary>
internal static class ModeFigure
{
    private const string Alone = "one frame";

    /// <summary>Nothing, if no run counted its modes.</summary>
    public static IEnumerable<Figure> Of(SpreadByDesign still, SpreadByDesign moving)
    {
        Run[] runs = [.. RunsOf(Alone, still), .. RunsOf("over time", moving)];
        if (runs.Length == 0)
            yield break;

        int? densest = runs.Where(run => !run.ModelError).Max(run => (int?)run.Points);
        bool IsSharpest(Run run) => !run.ModelError && run.Setting == Alone && run.Points == densest;
        IEnumerable<Run> pictured = runs.Where(run => run.LeavesClaimOpen || IsSharpest(run));
        yield return new Figure(
            "modes",
            "The modes",
            "The likeliest field of each of the heaviest modes, with its weight, where the densest design ignores its "
                + "error, and wherever two runs behind a claim disagree; Σ marks those that model it. "
                + "A weight is the share of draws that climb to that peak. "
                + $"Modes reached in one frame, by design: {Counts(still, true)} with the error modelled, and "
                + $"{Counts(still, false)} without; + marks too many to list.",
            Gallery.Draw(
                [.. Enumerable.Range(1, KeptModes.Pictured).Select(rank => $"mode {rank}")],
                [.. pictured.Select(run => run.Pictures())]
            ),
            "setting,points,model_error,run,modes_reached,too_many_to_list,"
                + "heaviest_weight,second_weight,log_evidence,check",
            [.. runs.Select(run => run.Cells())]
        );
    }

    private static string Counts(SpreadByDesign spread, bool modelError) =>
        string.Join(
            ", ",
            Laboratory
                .Designs.Select(points => spread[points, modelError].Replicates[0].Modes)
                .Select(modes => modes is null ? "not counted" : $"{modes.Weights.Length}{(modes.IsRugged ? "+" : "")}")
        );

    private static IEnumerable<Run> RunsOf(string setting, SpreadByDesign spread) =>
        from modelError in (bool[])[true, false]
        from points in Laboratory.Designs
        let pooled = spread[points, modelError]
        from run in pooled.Replicates.Index()
        where run.Item.Modes is not null
        select new Run(setting, points, modelError, run.Index + 1, run.Item.Modes!, run.Item.LogEvidence, pooled);

    private sealed record Run(
        string Setting,
        int Points,
        bool ModelError,
        int Number,
        KeptModes Modes,
        double LogEvidence,
        Pooled Pooled
    )
    {
        public bool LeavesClaimOpen => !Pooled.Converged && (Pooled.IsReference || Laboratory.Judged.Contains(Points));

        public GalleryRow Pictures() =>
            new($"{Points}{(ModelError ? " Σ" : "")}, {Setting}, run {Number}", Modes.Peaks)
            {
                Notes = [.. Modes.Weights.Take(Modes.Peaks.Length).Select(weight => $"{100 * weight:F0} %")],
            };

        public object?[] Cells() =>
            [
                Setting,
                Points,
                Laboratory.Treatment(ModelError),
                Number,
                Modes.Weights.Length,
                Modes.IsRugged ? "yes" : "no",
                Modes.Weights[0],
                Modes.Weights.ElementAtOrDefault(1),
                LogEvidence,
                Pooled.Check,
            ];
    }
}
