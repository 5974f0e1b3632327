using System.Text.Json;
using System.Text.Json.Nodes;
using Gyre.Inference;
using Gyre.IO.Formats.RigFiles;

namespace Gyre.IO.Formats.Results;

/// <summary>What a run was, beyond its frames.</summary>
/// <param name="Command">The command's name, such as <c>track</c>.</param>
/// <param name="Recording">The frames that were read.</param>
/// <param name="Options">The seed and the threads.</param>
public sealed record RunDescription(string Command, Recording Recording, RunOptions Options)
{
    /// <summary>The reference frames, as the user named them.</summary>
    public string? Reference { get; init; }

    /// <summary>What was found wrong before the run.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>How a run ended.</summary>
/// <param name="Seconds">The time that it took.</param>
public sealed record RunOutcome(double Seconds)
{
    /// <summary>Whether it was stopped before its last frame.</summary>
    public bool Interrupted { get; init; }

    /// <summary>The Markov chains, if it ran any.</summary>
    public ChainRun? Chains { get; init; }

    /// <summary>The solid objects, if it looked for them.</summary>
    public Segmentation? Segments { get; init; }

    /// <summary>Warnings beyond those that the recording and the estimates give.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>The content of <c>summary.json</c>.</summary>
internal static class RunSummary
{
    public static JsonObject Build(RunDescription run, Model model, ResultOptions options, RunTotals totals, Posterior? last, RunOutcome outcome, IEnumerable<string> warnings)
    {
        var summary = new JsonObject
        {
            ["format"] = Release.ResultFormat,
            ["version"] = Release.Version,
            ["command"] = run.Command,
            ["recording"] = run.Recording.Path,
            ["rig"] = run.Recording.Rig.Path,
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
            ["warnings"] = Node(warnings.ToArray()),
            ["contact_ohm_m2"] = Node(last?.ContactsOhmSquareMetres()),
            ["settings"] = Settings(run.Recording.Rig, model.Settings),
        };
        if (outcome.Segments is { } segments)
            summary["segments_misfit"] = Node(segments.Misfit);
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

    public static JsonObject Settings(RigFile rig, Settings used) => new(rig.Describe(used).Select(section =>
        KeyValuePair.Create(section.Key, (JsonNode?)new JsonObject(section.Select(key => KeyValuePair.Create(key.Name, Node(key.Value)))))));

    public static void Write(JsonObject summary, Stream stream)
    {
        using (var writer = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n", Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
            summary.WriteTo(writer);
        stream.WriteByte((byte)'\n');
    }

    /// <summary>A value as JSON, which has no NaN or infinity: those become null.</summary>
    public static JsonNode? Node(object? value) => value switch
    {
        double number => double.IsFinite(number) ? number : null,
        int whole => whole,
        bool flag => flag,
        string text => text,
        System.Collections.IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Node)]),
        _ => null,
    };
}
