using System.Diagnostics;
using Gyre.Analysis;
using Gyre.IO;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Checkpoints;
using Gyre.IO.Formats.Results;
using Gyre.Live.Feeds;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Live;

/// <summary>
/// Takes one feed's messages through a <see cref="TrackingRun"/>, on one thread. Until the pilot is full its results are provisional:
/// they are then made again from the first frame, by the final model.
/// </summary>
internal sealed class FeedLoop(OutputFolder folder, Checkpointer checkpoints, RunDescription description, ResultOptions results, Action<AlarmEvent> announce) : IDisposable
{
    // A slow feed is pictured once its first frame is this old.
    private const double ProvisionalSeconds = 0.5, FlushSeconds = 0.1;

    // Building a model takes far more memory than running it, so the sensors of one process take turns.
    private static readonly SemaphoreSlim Builders = new(Environment.ProcessorCount);

    private readonly Dictionary<string, bool> _announced = [];
    private readonly Silence _silence = new();
    private Pilot? _pilot = new(description.Rig, SourceName.Shown(description.Source), description.Reference);
    private TrackingRun? _run;
    private FrameDecoder? _decoder;
    private long _firstFrameAt, _flushedAt, _pilotSavedAt, _gaps;
    private int _modelledFrames, _savedMessages;

    /// <summary>Where the feed had got to at the last message taken.</summary>
    public Place? Place { get; private set; }

    public LatestFrame? Latest { get; private set; }

    public bool IsSettled => _pilot is null;

    /// <summary>When the model was last built. Frames that waited for that are not late.</summary>
    public long ReadyAt { get; private set; }

    /// <summary>Whether <see cref="Tend"/> may have to wait for the disk.</summary>
    public bool MayRollOver => _run?.IsFull == true;

    public bool IsStale => _silence.IsStale;

    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public FeedCounts Counts => new(_run?.Totals.Frames ?? 0, _decoder?.Skipped ?? 0, _decoder?.Malformed ?? 0, _decoder?.OutOfOrder ?? 0, _gaps);

    /// <summary>Why lines that have come since the last frame were of no use; null if none has.</summary>
    public string? Doubt { get; private set; }

    private double StaleSeconds => description.Rig.Settings.Sensor.StaleSeconds ?? Math.Max(2, 5 * (_run?.Model.FramePeriodSeconds ?? 1 / description.Rig.Settings.FrameRateHz));

    /// <summary>Goes on from a checkpoint, or without one, sets earlier results aside.</summary>
    public void Start(Memo? saved)
    {
        if (saved is null)
        {
            if (folder.NextArchive(FrameLog.FileNames) is var number && folder.Archive(FrameLog.FileNames, number))
                Warnings = [$"The folder held results with no checkpoint. They are kept as {OutputFolder.Archived(FrameLog.Frames, number)} and its fellows."];
            checkpoints.Save(PilotState());
            checkpoints.Wait();
            return;
        }

        Memo feed = saved.Part("feed");
        KeepFeed(feed);
        if (feed.Keep("decoder.layout", text: null) is null)
        {
            _pilot!.Restore(feed);
            return;
        }
        (_pilot, _decoder) = (null, FrameDecoder.Restore(description.Rig, SourceName.Shown(description.Source), feed.Part("decoder")));
        _run = InTurn(() => new TrackingRun(folder, checkpoints, description, results, model: null, saved) { SaveFeed = KeepFeed }, CancellationToken.None);
        (Warnings, ReadyAt) = ([.. feed.Keep("warnings", "")!.Split('\n', StringSplitOptions.RemoveEmptyEntries), .. _run.Notes], Stopwatch.GetTimestamp());
        if (!IsStale)
            _silence.ExcuseUntilNow();
        foreach (AlarmState alarm in _run.Alarms)
            _announced[alarm.Name] = alarm.IsRaised;
        if (_run is { Latest: { } posterior, LastFrame: { } frame })
            Latest = new LatestFrame(_run.Model, new Assessment(new Estimate(frame.Number, posterior, Step: null, Failure: null), posterior.Indices(), [.. _run.Alarms], 0), _silence.LastFrameAt, _run.Files);
    }

    /// <summary>Takes in one message.</summary>
    /// <param name="message">The message.</param>
    /// <param name="isLive">Whether its time of arrival says when it was measured.</param>
    /// <param name="skip">Whether it is too late to be filtered.</param>
    /// <param name="stop">Abandons slow work.</param>
    public void Take(Message message, bool isLive, bool skip, CancellationToken stop)
    {
        if (isLive && _silence.SecondsUntil(message.Arrived) is var silence && silence > StaleSeconds)
            message = message with { SilenceSeconds = silence };
        (int before, long skipped) = (_pilot?.Frames ?? 0, _decoder?.Skipped ?? 0);
        _pilot?.Add(message);
        _firstFrameAt = before == 0 ? message.Arrived : _firstFrameAt;

        // A frame that is abandoned half-way must be read again after a restart.
        Memo? unread = description.Rig.Settings.Filter.Kind == Inference.FilterKind.Particle && IsSettled ? new Memo() : null;
        if (unread is not null)
            _decoder!.Keep(unread);
        Frame? frame = _pilot?.IsFull == true ? null : _decoder?.Decode(message, skip && IsSettled);
        bool isFrame = frame is not null || _pilot?.Frames > before || _decoder?.Skipped > skipped;
        if (isFrame)
            _silence.LastFrameAt = message.Arrived;
        Doubt = isFrame ? null
            : $"The last line that came was no frame of this rig, was all zeros, or was no later than the frame before: {InputException.Quote(message.Text, 60)}";
        try
        {
            WatchStaleness(message.Arrived);
            if (_pilot?.IsFull == true)
                Settle(isFinal: true, stop);
            else if (frame is not null)
                Step(frame, isNews: true, stop);
        }
        catch (OperationCanceledException) when (unread is not null)
        {
            _decoder!.Keep(unread.Reading());
            throw;
        }
        finally
        {
            Place = unread is not null && frame is not null && _run!.LastFrame != frame ? Place : message.Place;
        }
    }

    /// <summary>Does what is due between messages: the stale alarm, a provisional model, flushing and checkpoints.</summary>
    public void Tend(bool isIdle, CancellationToken stop)
    {
        if (isIdle)
            WatchStaleness(Stopwatch.GetTimestamp());
        if (isIdle && _pilot?.Frames > _modelledFrames && (_run is null || _pilot.IsFull) && Stopwatch.GetElapsedTime(_firstFrameAt).TotalSeconds > ProvisionalSeconds)
            Settle(_pilot.IsFull, stop);
        if (isIdle || Stopwatch.GetElapsedTime(_flushedAt).TotalSeconds > FlushSeconds)
        {
            _run?.Log.Flush();
            _flushedAt = Stopwatch.GetTimestamp();
        }

        if (_pilot is null)
        {
            _run!.SaveIfDue();
        }
        else if (_pilot.Messages.Count > _savedMessages && Stopwatch.GetElapsedTime(_pilotSavedAt).TotalSeconds > results.CheckpointSeconds && !checkpoints.IsBusy)
        {
            checkpoints.Save(PilotState());
        }
    }

    /// <summary>Writes the last checkpoint, the summary and the report.</summary>
    /// <param name="hasEnded">Whether no more frames can come, so that those at hand make the final model.</param>
    /// <param name="seconds">How long the run took.</param>
    public IReadOnlyList<string> Finish(bool hasEnded, double seconds)
    {
        if (_pilot is not null && (hasEnded || _pilot.Frames > _modelledFrames))
            Settle(isFinal: hasEnded || _pilot.IsFull, CancellationToken.None);
        if (_run is null)
        {
            checkpoints.Save(PilotState());
            checkpoints.Wait();
            return Doubt is null ? [] : [Doubt];
        }

        FeedCounts counts = Counts;
        string?[] warnings =
        [
            .. Warnings.Except(_run.Notes),
            counts.Skipped > 0 ? $"{counts.Skipped} frames came faster than they could be filtered, and were skipped." : null,
            counts.Malformed > 0 ? $"Lines dropped as no frame: {counts.Malformed}. {_decoder?.LastFault}".TrimEnd() : null,
            counts.OutOfOrder > 0 ? $"Frames dropped as no later than the one before: {counts.OutOfOrder}. If a time stamp was wrong or the clock started again, time_s runs on from there." : null,
        ];
        return _run.Finish(new RunOutcome(seconds) { Counts = counts.Named, Warnings = [.. warnings.OfType<string>()] });
    }

    /// <summary>Drops first lines that made no model, so that a restart is not refused for them again.</summary>
    public void ForgetPilot()
    {
        checkpoints.Save(new Memo());
        checkpoints.Wait();
    }

    public void Dispose() => _run?.Dispose();

    private static T InTurn<T>(Func<T> build, CancellationToken stop)
    {
        Builders.Wait(stop);
        try
        {
            return build();
        }
        finally
        {
            Builders.Release();
        }
    }

    private void Settle(bool isFinal, CancellationToken stop)
    {
        Pilot pilot = _pilot!;
        FrameDecoder? decoder = pilot.CreateDecoder(isFinal);
        Frame[] frames = decoder is null ? [] : [.. pilot.Messages.Select(message => decoder.Decode(message)).OfType<Frame>()];
        if (frames.Length == 0)
        {
            _modelledFrames = isFinal ? throw new InputException(SourceName.Shown(description.Source), $"none of the first lines is a frame. {decoder?.LastFault}") : pilot.Frames;
            return;
        }

        (Model model, string[] findings) = InTurn(() => pilot.CreateModel(frames, description.Options, stop), stop);
        long seen = Latest?.Assessment.Estimate.Frame ?? 0;
        (Warnings, _decoder, _gaps) = ([.. Warnings.Union([.. decoder!.Warnings, .. isFinal ? findings : []])], decoder, 0);
        _run = new TrackingRun(folder, checkpoints, description, results, model, saved: null) { SaveFeed = KeepFeed, Provisional = PilotState };
        foreach (Frame frame in frames)
            Step(frame, isNews: frame.Number >= seen, stop);
        (_modelledFrames, ReadyAt) = (pilot.Frames, Stopwatch.GetTimestamp());
        if (isFinal)
            (_pilot, _run.Provisional) = (null, null);
    }

    private void Step(Frame frame, bool isNews, CancellationToken stop)
    {
        Assessment assessment = _run!.Step(frame, stop);
        _gaps += assessment.GapFrames;
        _silence.ExcuseUntilNow();
        if (!isNews)
            return;
        Latest = new LatestFrame(_run.Model, assessment, _silence.LastFrameAt, _run.Files) { LagSeconds = _silence.SecondsUntil(Stopwatch.GetTimestamp()) };
        foreach (AlarmState alarm in assessment.Alarms.Where(alarm => alarm.IsRaised != _announced.GetValueOrDefault(alarm.Name)))
            announce(new AlarmEvent(alarm.Name, _announced[alarm.Name] = alarm.IsRaised, alarm.Probability, frame.Number, frame.TimeSeconds));
    }

    private void WatchStaleness(long now)
    {
        if (!_silence.Judge(now, StaleSeconds))
            return;
        if (_run?.LastFrame is { } last && _silence.TakeForLog())
            _run.Note(new AlarmState(Alarm.StaleFeed, IsStale, Changed: true, Probability: null), last);
        announce(new AlarmEvent(Alarm.StaleFeed, IsStale, Probability: null, _run?.LastFrame?.Number, _run?.LastFrame?.TimeSeconds));
    }

    private Memo PilotState()
    {
        var memo = new Memo();
        KeepFeed(memo.Part("feed"));
        _pilot!.Save(memo.Part("feed"));
        (_savedMessages, _pilotSavedAt) = (_pilot.Messages.Count, Stopwatch.GetTimestamp());
        return memo;
    }

    private void KeepFeed(Memo memo)
    {
        Place = memo.Keep("place", Place?.Mark) is { } mark ? new Place(memo.Keep("offset", Place?.Offset ?? 0), mark) : null;
        _gaps = memo.Keep("gaps", _gaps);
        _silence.Keep(memo);
        if (IsSettled && !memo.IsRestoring)
        {
            _decoder!.Keep(memo.Part("decoder"));
            memo.Keep("warnings", string.Join('\n', Warnings.Except(_run!.Notes)));
        }
    }
}
