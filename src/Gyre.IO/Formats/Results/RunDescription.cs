using Gyre.Inference;
using Gyre.IO.Formats.RigFiles;

namespace Gyre.IO.Formats.Results;

/// <summary>What a run was, beyond its frames.</summary>
/// <param name="Command">The command's name, such as <c>track</c>.</param>
/// <param name="Source">The recording or the feed, as the user named it.</param>
/// <param name="Rig">The rig file.</param>
/// <param name="Options">The seed and the threads.</param>
public sealed record RunDescription(string Command, string Source, RigFile Rig, RunOptions Options)
{
    /// <summary>The command of every live run.</summary>
    internal const string Live = "monitor";

    /// <summary>Describes a run on a recording.</summary>
    public RunDescription(string command, Recording recording, RunOptions options)
        : this(command, recording.Path, recording.Rig, options) { }

    /// <summary>The reference frames, as the user named them.</summary>
    public string? Reference { get; init; }

    /// <summary>The number of the first frame used.</summary>
    public long FirstFrame { get; init; } = 1;

    /// <summary>What was found wrong before the run.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The files that the results must not replace.</summary>
    internal IEnumerable<string> Inputs =>
        new[] { Source, Rig.Path, Reference }.OfType<string>().Where(SourceName.IsPath);

    /// <summary>What a checkpoint must agree on.</summary>
    internal IEnumerable<(string Key, string Value)> Identity() =>
        [
            ("the command", Command),
            ("the source", SourceName.Essence(Source)),
            ("--reference", SourceName.Essence(Reference ?? "none")),
            ("--seed", $"{Options.Seed}"),
            ("the first frame", $"{FirstFrame}"),
            .. Rig.ModelEntries,
        ];
}

/// <summary>How a run ended.</summary>
/// <param name="Seconds">The time that it took.</param>
public sealed record RunOutcome(double Seconds)
{
    /// <summary>Whether it was stopped before its last frame.</summary>
    public bool Interrupted { get; init; }

    /// <summary>The Markov chains, if it ran any.</summary>
    public ChainRun? Chains { get; init; }

    /// <summary>The modes of its one frame, if it looked for them.</summary>
    public ModeSurvey? Modes { get; init; }

    /// <summary>The solid objects, if it looked for them.</summary>
    public Segmentation? Segments { get; init; }

    /// <summary>For a live feed, what became of its messages.</summary>
    public IReadOnlyDictionary<string, long> Counts { get; init; } = new Dictionary<string, long>();

    /// <summary>Warnings beyond those that the recording and the estimates give.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
