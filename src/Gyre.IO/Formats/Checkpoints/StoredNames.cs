using System.Collections.Immutable;
using System.Text.Json;
using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Inference;
using Gyre.IO.Formats.Results;
using Gyre.IO.Formats.Text;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Signals;
using Gyre.Solvers;

namespace Gyre.IO.Formats.Checkpoints;

/// <summary>
/// The one place that maps a <see cref="Checkpoint"/>'s records to the names under which they are stored, each writer
/// beside its reader. The names are a stored format: add to them, with a default for older files, but never change what
/// one means.
/// </summary>
internal static class StoredNames
{
    public static Entries Write(Checkpoint checkpoint)
    {
        var to = new Entries();
        if (checkpoint.Run is { } run)
            Write(to, run);
        if (checkpoint.Feed is { } feed)
            Write(to["feed"], feed);
        Write(to["files"], checkpoint.Files);
        if (checkpoint.Archive is { } archive)
        {
            to["files"].Put("archive", archive.Number);
            Write(to["files"]["archived"], archive.Files);
        }
        return to;
    }

    public static Checkpoint Read(Entries from) =>
        new()
        {
            Run = from["model"].ArrayNames.Any() ? ReadRun(from) : null,
            Feed = from["feed"].ArrayNames.Any() ? ReadFeed(from["feed"]) : null,
            Files = ReadFiles(from["files"]),
            Archive = ReadArchive(from["files"]),
        };

    private static PendingArchive? ReadArchive(Entries from)
    {
        long number = from.Count("archive");
        return number > 0 ? new PendingArchive((int)number, ReadFiles(from["archived"])) : null;
    }

    private static void Write(Entries to, RunState run)
    {
        to["settings"].PutAll(run.Settings);
        Write(to["model"], run.Model);
        to.Put(
            "last_frame",
            run.LastFrame is { } frame ? [frame.Number, frame.TimeSeconds, .. frame.Volts.Span] : null
        );
        Write(to["totals"], run.Totals);
        Write(to["assessor"], run.Assessor);
        Write(to["tracker"], run.Tracker);
    }

    private static RunState ReadRun(Entries from)
    {
        ModelState model = ReadModel(from["model"]);
        Frame? last = from.Array("last_frame") is { } frame
            ? new Frame((long)frame[0], frame[1], frame.AsMemory(2))
            : null;
        return new RunState(
            from["settings"].Texts,
            model,
            last,
            ReadTotals(from["totals"]),
            ReadAssessor(from["assessor"]),
            ReadTracker(from["tracker"], model.Dimension)
        );
    }

    private static void Write(Entries to, ModelState model)
    {
        to.Put("frame_period_s", model.FramePeriodSeconds);
        to.Put("derived_readings", [.. model.DerivedReadings]);
        to.Put("gains", model.Calibration?.Gains);
        to.Put("offsets", model.Calibration?.Offsets);
        to.Put("signature", model.Signature);
        to.Put("doubts", (int)model.Doubts);
    }

    private static ModelState ReadModel(Entries from) =>
        new(
            from.Number("frame_period_s"),
            [.. from.Array("derived_readings")!.Select(reading => (int)reading)],
            from.Array("gains") is { } gains ? new Calibration(gains, from.Array("offsets")!) : null,
            from.Array("signature")!,
            (Doubts)from.Count("doubts")
        );

    private static void Write(Entries to, TrackerState tracker)
    {
        Write(to["filter"], tracker.Filter);
        Write(to["solver"], tracker.Solver);
        to["screen"].Put("previous", tracker.Screen.Previous);
        to["screen"].Put("repeats", tracker.Screen.Repeats);
        to.Put("last_good_seconds", tracker.LastGoodSeconds);
        to.Put("spread", [tracker.Spread.Allowed, tracker.Spread.Shown, tracker.Spread.Usual]);
        to.Put("allowed_by_gain", tracker.Spread.AllowedByGain);
        to.Put("lasting_variances", tracker.LastingVariances);
        to.Put("transit", tracker.Transit is { } transit ? [transit.Frames, .. transit.Records] : null);
    }

    private static TrackerState ReadTracker(Entries from, int dimension) =>
        new(
            ReadFilter(from["filter"], dimension),
            ReadObserver(from["solver"]),
            new ScreenState(from["screen"].Array("previous")!, from["screen"].Array("repeats")!),
            from.Number("last_good_seconds", double.NaN)
        )
        {
            Spread = from.Array("spread") is [var allowed, var shown, var usual]
                ? new Spread(allowed, shown, usual) { AllowedByGain = from.Number("allowed_by_gain", allowed) }
                : Spread.Full,
            LastingVariances = from.Array("lasting_variances"),
            Transit = from.Array("transit") is [var frames, .. var records]
                ? new TransitState((long)frames, records)
                : null,
        };

    private static void Write(Entries to, FilterState filter)
    {
        var gaussian = filter.Belief as Gaussian;
        to["belief"].Put("mean", gaussian?.Mean.ToArray());
        to["belief"].Put("rows", (gaussian?.Root ?? ((Sample)filter.Belief).States).ToArray());
        to.Put("agitation", filter.Agitation);
        to.Put("linearised_at", (filter as GaussianFilterState)?.LinearisedAt);
        if (filter is GaussianFilterState { Hold: { } hold })
            Write(to["hold"], hold);
        if (filter is ParticleFilterState particles)
        {
            to.Put("updates", particles.Updates);
            to["carried"].Put("mean", particles.Carried?.Mean.ToArray());
            to["carried"].Put("root", particles.Carried?.Root.ToArray());
        }
    }

    private static FilterState ReadFilter(Entries from, int dimension)
    {
        Matrix rows = RowsOf(from["belief"].Array("rows")!, dimension);
        Belief belief = from["belief"].Array("mean") is { } mean
            ? new Gaussian(mean, rows).WithMemo()
            : new Sample(rows);
        return from.Array("updates") is null
            ? new GaussianFilterState((Gaussian)belief, from.Number("agitation"), from.Array("linearised_at"))
            {
                Hold = ReadHold(from["hold"], root: rows),
            }
            : new ParticleFilterState(belief, from.Number("agitation"), from.Count("updates"))
            {
                Carried = from["carried"].Array("mean") is { } carried
                    ? new Gaussian(carried, RowsOf(from["carried"].Array("root")!, dimension))
                    : null,
            };
    }

    private static Matrix RowsOf(double[] entries, int columns) =>
        Matrix.From(entries.Length / columns, columns, (i, j) => entries[(i * columns) + j]);

    private static void Write(Entries to, Hold hold)
    {
        to.Put("jacobian", hold.Gain.Jacobian.ToArray());
        to.Put("held_rows", hold.Gain.HeldRows.ToArray());
        to.Put("log_determinant", hold.Gain.LogDeterminant);
        to.Put("informed", hold.Gain.Informed);
        to.Put("derivatives_at", hold.DerivativesAt);
        to.Put("readings", hold.Weighting.Readings);
        to.Put("log_sd", hold.Weighting.LogSd);
        to.Put("factors", hold.Step?.Factors);
        to.Put("variances", hold.Step?.Variances);
        to.Put("links", hold.Step?.Links.SelectMany(link => new[] { link.From, link.To, link.Weight }).ToArray());
        to.Put("frames", hold.Frames);
        to.Put("settled_frames", hold.SettledFrames);
        to.Put("expired", hold.IsExpired);
    }

    private static Hold? ReadHold(Entries from, Matrix root)
    {
        if (from.Array("jacobian") is not { } jacobian)
            return null;

        Matrix heldRows = RowsOf(from.Array("held_rows")!, root.Columns);
        var gain = new Gain(
            RowsOf(jacobian, root.Columns),
            root,
            heldRows,
            from.Number("log_determinant"),
            from.Number("informed")
        );
        static Link LinkOf(double[] link) => new((int)link[0], (int)link[1], link[2]);
        StillStep? step = from.Array("factors") is { } factors
            ? new StillStep(factors, from.Array("variances")!, [.. from.Array("links")!.Chunk(3).Select(LinkOf)])
            : null;
        return new Hold(
            gain,
            from.Array("derivatives_at")!,
            new Weighting(from.Number("readings"), from.Number("log_sd")),
            step
        )
        {
            Frames = (int)from.Count("frames"),
            SettledFrames = from.Count("settled_frames"),
            IsExpired = from.Flag("expired"),
        };
    }

    private static void Write(Entries to, ObserverState observer)
    {
        to.Put("correlation", observer.Correlation);
        to.Put("frames_since_check", observer.FramesSinceCheck);
        to.Put("noise_sds", observer.NoiseSds);
        if (observer.Anchor is not { } anchor)
            return;
        to.Put("log_offsets", anchor.LogOffsets);
        to.Put("transfers", anchor.Transfers);
        to.Put("error_share", anchor.ErrorShare);
        to.Put("core", anchor.Core);
        to.Put("error_volts", anchor.ErrorVolts);
        to.Put("size_ratio", anchor.SizeRatio);
    }

    private static ObserverState ReadObserver(Entries from)
    {
        Anchor? anchor = from.Array("log_offsets") is { } offsets
            ? new Anchor(offsets, from.Array("transfers")!, from.Number("error_share"), from.Array("core")!)
            {
                ErrorVolts = from.Array("error_volts") ?? from.Array("transfers")!,
                SizeRatio = from.Number("size_ratio", 1),
            }
            : null;
        return new ObserverState(
            from.Number("correlation"),
            (int)from.Count("frames_since_check"),
            anchor,
            from.Array("noise_sds")
        );
    }

    private static void Write(Entries to, AssessorState assessor)
    {
        to.Put("last_seconds", assessor.LastSeconds);
        to.Put("frames", assessor.Frames);
        foreach ((string name, LatchState latch) in assessor.Alarms)
        {
            to["alarm"][name].Put("raised", latch.IsRaised);
            to["alarm"][name].Put("asked_since", latch.AskedSince);
        }
    }

    private static AssessorState ReadAssessor(Entries from)
    {
        Entries alarms = from["alarm"];
        IEnumerable<string> names = alarms.ArrayNames.Select(name => name[..name.LastIndexOf('.')]).Distinct();
        return new AssessorState(
            from.Number("last_seconds", double.NaN),
            from.Count("frames"),
            names.ToDictionary(
                name => name,
                name => new LatchState(alarms[name].Flag("raised"), alarms[name].Number("asked_since", double.NaN))
            )
        );
    }

    private static void Write(Entries to, TotalsState totals)
    {
        to.Put("frames", totals.Frames);
        to.Put("likelihoods", totals.Likelihoods);
        to.Put("failed_solves", totals.FailedSolves);
        to.Put("log_evidence", totals.LogEvidence);
        to.Put("worst_misfit", totals.WorstMisfit);
        to.Put("first_failure", totals.FirstFailure);
        to.Put("failed", Packed(totals.Failed));
        to.Put("misfitted", Packed(totals.Misfitted));
        to.Put("poorly_solved", Packed(totals.PoorlySolved));
        to.Put("untrusted", totals.UntrustedFrames);
        if (totals.LastDoubts is { } last)
            to.Put("last_doubts", (int)last);
        foreach ((Doubts doubt, FrameTally frames) in totals.Doubted)
            to["doubts"].Put($"{(int)doubt}", Packed(frames));
        Write(to["electrodes"], totals.Electrodes);
        Write(to["readings"], totals.Readings);
    }

    private static TotalsState ReadTotals(Entries from)
    {
        TotalsState totals = new()
        {
            Frames = from.Count("frames"),
            Likelihoods = from.Count("likelihoods"),
            FailedSolves = from.Count("failed_solves"),
            LogEvidence = from.Number("log_evidence"),
            WorstMisfit = from.Number("worst_misfit"),
            FirstFailure = from.Text("first_failure"),
            Failed = Unpacked(from.Array("failed")),
            Misfitted = Unpacked(from.Array("misfitted")),
            PoorlySolved = Unpacked(from.Array("poorly_solved")),
            Electrodes = ReadFaults(from["electrodes"]),
            Readings = ReadFaults(from["readings"]),
            UntrustedFrames = from.Count("untrusted"),
            LastDoubts = from.Array("last_doubts") is [var last] ? (Doubts)last : null,
            Doubted = from["doubts"]
                .ArrayNames.ToImmutableSortedDictionary(Enum.Parse<Doubts>, name =>
                    Unpacked(from["doubts"].Array(name))
                ),
        };
        return from.Array("untrusted") is null ? WithKnownDoubts(totals) : totals;
    }

    // A checkpoint without verdicts still says which frames failed or misfitted.
    private static TotalsState WithKnownDoubts(TotalsState totals)
    {
        KeyValuePair<Doubts, FrameTally>[] known =
        [
            new(Doubts.NotFitted, totals.Failed),
            new(Doubts.Misfit, totals.Misfitted),
        ];
        return totals with
        {
            UntrustedFrames = totals.Failed.Count + totals.Misfitted.Count,
            Doubted = known.Where(doubt => doubt.Value.Count > 0).ToImmutableSortedDictionary(),
        };
    }

    private static void Write(Entries to, ImmutableSortedDictionary<int, FaultTally> faults)
    {
        to.Put("faults", [.. faults.SelectMany(fault => new double[] { fault.Key, (int)fault.Value.Fault })]);
        foreach ((int number, FaultTally tally) in faults)
            to.Put($"{number}", Packed(tally.Frames));
    }

    private static ImmutableSortedDictionary<int, FaultTally> ReadFaults(Entries from) =>
        from.Array("faults")!
            .Chunk(2)
            .ToImmutableSortedDictionary(
                fault => (int)fault[0],
                fault => new FaultTally((ChannelFault)fault[1], Unpacked(from.Array($"{fault[0]}")))
            );

    private static double[] Packed(FrameTally tally) => [tally.Count, .. tally.First];

    private static FrameTally Unpacked(double[]? packed) =>
        packed is [var count, .. var first]
            ? new FrameTally((long)count, [.. first.Select(frame => (long)frame)])
            : FrameTally.None;

    private static void Write(Entries to, FilesState files)
    {
        to.Put("lengths", [.. files.Lengths]);
        to.Put("tail", files.Tail);
        to.Put("rows", files.Rows);
        to.Put("layout", files.Layout);
        to.Put("version", files.Version);
    }

    private static FilesState ReadFiles(Entries from) =>
        from.Array("lengths") is { } lengths
            ? new FilesState(
                [.. lengths.Select(length => (long)length)],
                from.Text("tail")!,
                from.Count("rows"),
                from.Text("layout"),
                from.Text("version")
            )
            : FilesState.Empty;

    private static void Write(Entries to, FeedState feed)
    {
        if (feed.Place is { } place)
        {
            to.Put("place", place.Mark);
            to.Put("offset", place.Offset);
        }
        to.Put("gaps", feed.Gaps);
        to.Put("last_frame_unix_s", feed.Silence.LastFrameUnixSeconds);
        to.Put("stale_is_logged", feed.Silence.IsLoggedAsStale);
        switch (feed.Stage)
        {
            case PilotStage pilot:
                to.Put("pilot", JsonSerializer.Serialize(pilot.Lines));
                break;
            case SettledStage settled:
                Write(to["decoder"], settled.Decoder);
                to.Put("warnings", string.Join('\n', settled.Warnings));
                break;
        }
    }

    private static FeedState ReadFeed(Entries from)
    {
        FeedStage stage = from.Text("pilot") is { } lines
            ? new PilotStage(JsonSerializer.Deserialize<KeptLine[]>(lines)!)
            : new SettledStage(
                ReadDecoder(from["decoder"]),
                from.Text("warnings")!.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            );
        return new FeedState(
            from.Text("place") is { } mark ? new Place(from.Count("offset"), mark) : null,
            from.Count("gaps"),
            new SilenceState(from.Number("last_frame_unix_s"), from.Flag("stale_is_logged")),
            stage
        );
    }

    private static void Write(Entries to, DecoderState decoder)
    {
        to.Put("layout", JsonSerializer.Serialize(decoder.Layout));
        to.Put("clock", JsonSerializer.Serialize(decoder.Clock));
        to.Put("doubted", decoder.Doubted);
        to.Put("held", JsonSerializer.Serialize(decoder.Held));
        to.Put("later_header", decoder.LaterHeader);
        to.Put("last_text", decoder.LastText);
        to.Put("lines", decoder.Lines);
        to.Put("frames", decoder.Frames);
        to.Put("shift_s", decoder.ShiftSeconds);
        to.Put("last_s", decoder.LastSeconds);
        to.Put("skipped", decoder.Skipped);
        to.Put("malformed", decoder.Malformed);
        to.Put("out_of_order", decoder.OutOfOrder);
        to.Put("retimed", decoder.Retimed);
    }

    private static DecoderState ReadDecoder(Entries from) =>
        new(JsonSerializer.Deserialize<TextLayout>(from.Text("layout")!)!)
        {
            Clock = JsonSerializer.Deserialize<LineClock>(from.Text("clock")!),
            Doubted = from.Text("doubted"),
            Held = [.. JsonSerializer.Deserialize<string[]>(from.Text("held") ?? "[]")!],
            LaterHeader = from.Text("later_header"),
            LastText = from.Text("last_text"),
            Lines = from.Count("lines"),
            Frames = from.Count("frames"),
            ShiftSeconds = from.Number("shift_s"),
            LastSeconds = from.Number("last_s"),
            Skipped = from.Count("skipped"),
            Malformed = from.Count("malformed"),
            OutOfOrder = from.Count("out_of_order"),
            Retimed = from.Count("retimed"),
        };
}
