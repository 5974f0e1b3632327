using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gyre.IO.Formats.RigFiles;

namespace Gyre.IO.Formats.Results;

/// <summary>The content of <c>summary.json</c>.</summary>
internal static class RunSummary
{
    public static JsonObject Build(
        RunDescription run,
        Model model,
        ResultOptions options,
        RunTotals totals,
        Posterior? last,
        RunOutcome outcome,
        IEnumerable<string> warnings
    )
    {
        var summary = new JsonObject
        {
            ["format"] = Release.ResultFormat,
            ["version"] = Release.Version,
            ["command"] = run.Command,
            ["recording"] = run.Source,
            ["rig"] = run.Rig.Path,
            ["reference"] = run.Reference,
            ["seed"] = run.Options.Seed,
            ["threads"] = run.Options.Threads,
            ["frames"] = totals.Frames,
            ["failed_frames"] = totals.FailedFrames,
            ["interrupted"] = outcome.Interrupted,
            ["seconds"] = Math.Round(outcome.Seconds, 3),
            ["likelihood_evaluations"] = totals.Likelihoods,
            ["log_evidence"] = Node(totals.LogEvidence),
            ["conductivity_unit"] = model.ConductivityUnit,
            ["grid"] = options.PixelsAcross,
            ["save_every"] = options.SaveEvery,
            ["forecast_s"] = options.ForecastSeconds,
            ["smoothed"] = options.Smoothed,
            ["trust"] = new JsonObject
            {
                ["verdict"] = totals.Trust.Verdict,
                ["reasons"] = Node(totals.Trust.Reasons),
                ["untrusted_frames"] = totals.UntrustedFrames,
            },
            ["warnings"] = Node(warnings.ToArray()),
            ["contact_ohm_m2"] = Node(last?.ContactsOhmSquareMetres()),
            ["settings"] = Settings(run.Rig, model.Settings),
        };
        if (outcome.Counts.Count > 0)
            summary["feed"] = new JsonObject(
                outcome.Counts.Select(count => KeyValuePair.Create(count.Key, (JsonNode?)count.Value))
            );
        if (outcome.Segments is { } segments)
            summary["segments_misfit"] = Node(segments.Misfit);
        if (outcome.Modes is { } survey)
        {
            summary["modes"] = new JsonObject
            {
                ["starts"] = survey.Starts,
                ["rugged"] = survey.IsRugged,
                ["weights"] = Node(survey.Modes.Select(mode => mode.Weight)),
                ["misfits"] = Node(survey.Modes.Select(mode => mode.Misfit)),
            };
        }

        if (outcome.Chains is { } chains)
        {
            summary["mcmc"] = new JsonObject
            {
                ["chains"] = chains.Chains,
                ["acceptance"] = Node(chains.Acceptance),
                ["step_size"] = Node(chains.StepSize),
                ["effective_sample_size"] = Node(chains.Worst.EffectiveSize),
                ["r_hat"] = Node(chains.Worst.RHat),
            };
        }
        return summary;
    }

    public static JsonObject Settings(RigFile rig, Settings used)
    {
        static JsonNode? Table(IEnumerable<(string Name, object Value)> keys) =>
            new JsonObject(keys.Select(key => KeyValuePair.Create(key.Name, Node(key.Value))));
        var sections = new JsonObject();
        foreach (var section in rig.Describe(used))
            sections.Add(section.Key, Table(section));
        foreach (var tables in WatchTables.Describe(used).GroupBy(table => table.Section, table => Table(table.Keys)))
            sections.Add(tables.Key, new JsonArray([.. tables]));
        return sections;
    }

    public static void Write(JsonObject summary, Stream stream)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(stream, options))
            summary.WriteTo(writer);
        stream.WriteByte((byte)'\n');
    }

    /// <summary>A value as JSON, which has no NaN or infinity: those become null.</summary>
    public static JsonNode? Node(object? value) =>
        value switch
        {
            double number => double.IsFinite(number) ? number : null,
            int whole => whole,
            bool flag => flag,
            string text => text,
            System.Collections.IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Node)]),
            _ => null,
        };
}
