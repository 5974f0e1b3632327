using Gyre.Analysis;
using Gyre.Numerics;
using Gyre.Signals;

namespace Gyre;

/// <summary>Adds up a run's estimates, and says what in them should worry a user. Its memory does not grow with the frames.</summary>
public sealed class RunTotals : IRemembers
{
    /// <summary>A frame whose misfit is above this is not explained by the model.</summary>
    public const double MisfitLimit = SensorLimits.UsualMisfit;

    private const double SolverErrorLimit = 4;

    private readonly FrameList _failed = new(), _misfitted = new(), _poorlySolved = new();
    private readonly SortedDictionary<int, (ChannelFault Fault, FrameList Frames)> _electrodes = [], _readings = [];
    private string? _firstFailure;
    private double _worstMisfit;
    private long _failedSolves;

    /// <summary>The number of frames.</summary>
    public long Frames { get; private set; }

    /// <summary>The number of frames that could not be fitted.</summary>
    public long FailedFrames => _failed.Count;

    /// <summary>The number of forward solves.</summary>
    public long Likelihoods { get; private set; }

    /// <summary>The log density of all the frames that were fitted.</summary>
    public double LogEvidence { get; private set; }

    /// <summary>Counts one more frame.</summary>
    public void Add(Estimate estimate)
    {
        Frames++;
        if (estimate.Step is not { } step)
        {
            _failed.Add(estimate.Frame);
            _firstFailure ??= estimate.Failure;
            return;
        }

        Note(_electrodes, estimate.Faults.Electrodes, estimate.Frame);
        Note(_readings, estimate.Faults.Readings, estimate.Frame);
        Likelihoods += step.Likelihoods;
        LogEvidence += step.LogEvidence;
        _failedSolves += step.FailedSolves;
        _worstMisfit = Math.Max(_worstMisfit, step.Misfit);
        if (step.Misfit > MisfitLimit)
            _misfitted.Add(estimate.Frame);
        if (estimate.SolverErrorRatio > SolverErrorLimit)
            _poorlySolved.Add(estimate.Frame);
    }

    /// <summary>The warnings so far, each a sentence or two.</summary>
    public IEnumerable<string> Warnings()
    {
        if (_failed.Count > 0)
            yield return $"Gyre could not fit {_failed}: {_firstFailure}. Each shows the forecast from the last good frame.";
        foreach ((int number, (ChannelFault fault, FrameList frames)) in _electrodes)
            yield return $"The readings that use electrode {number} are {Describe(fault)} in {frames}, and were left out there. Check its lead and contact, or list it in electrodes.dead.";
        foreach (var alike in _readings.GroupBy(reading => reading.Value.Fault))
        {
            string numbers = string.Join(", ", alike.Take(8).Select(reading => reading.Key)) + (alike.Count() > 8 ? $" and {alike.Count() - 8} more" : "");
            yield return $"Reading {numbers}: {Describe(alike.Key)} and left out, the first of them in {alike.First().Value.Frames}.";
        }
        if (_misfitted.Count > 0)
        {
            yield return FormattableString.Invariant(
                $"The misfit is above {MisfitLimit} (at worst {_worstMisfit:G3}) in {_misfitted}, so the intervals there can't be trusted. The noise is larger than declared, or the rig file does not describe this recording.");
        }
        if (_poorlySolved.Count > 0)
            yield return $"Against the fine mesh, the solver's error was over {SolverErrorLimit} times its modelled size in {_poorlySolved}: the field is stronger or rougher than the prior. Raise prior.log_sd or solver.resolution.";
        if (_failedSolves > 0.01 * Likelihoods)
            yield return $"The solver failed on {_failedSolves} of {Likelihoods} fields, which were given no weight. Narrow the prior, or use fewer solver.points.";
    }

    void IRemembers.Keep(Memo memo)
    {
        (Frames, Likelihoods, LogEvidence) = (memo.Keep("frames", Frames), memo.Keep("likelihoods", Likelihoods), memo.Keep("log_evidence", LogEvidence));
        (_firstFailure, _worstMisfit, _failedSolves) = (memo.Keep("first_failure", _firstFailure), memo.Keep("worst_misfit", _worstMisfit), memo.Keep("failed_solves", _failedSolves));
        _failed.Keep(memo, "failed");
        _misfitted.Keep(memo, "misfitted");
        _poorlySolved.Keep(memo, "poorly_solved");
        foreach ((Memo part, var seen) in new[] { (memo.Part("electrodes"), _electrodes), (memo.Part("readings"), _readings) })
        {
            foreach (double[] fault in part.Keep("faults", [.. seen.SelectMany(item => new double[] { item.Key, (int)item.Value.Fault })])!.Chunk(2))
            {
                seen.TryAdd((int)fault[0], ((ChannelFault)fault[1], new FrameList()));
                seen[(int)fault[0]].Frames.Keep(part, $"{fault[0]}");
            }
        }
    }

    private static string Describe(ChannelFault fault) => fault.ToString().ToLowerInvariant();

    private static void Note(SortedDictionary<int, (ChannelFault Fault, FrameList Frames)> seen, IReadOnlyList<(int Number, ChannelFault Fault)> faults, long frame)
    {
        foreach ((int number, ChannelFault fault) in faults)
        {
            seen.TryAdd(number, (fault, new FrameList()));
            seen[number].Frames.Add(frame);
        }
    }

    private sealed class FrameList
    {
        private List<long> _first = [];

        public long Count { get; private set; }

        public void Add(long frame)
        {
            if (++Count <= 5)
                _first.Add(frame);
        }

        public void Keep(Memo memo, string name)
        {
            double[] kept = memo.Keep(name, [Count, .. _first])!;
            (Count, _first) = ((long)kept[0], [.. kept.Skip(1).Select(frame => (long)frame)]);
        }

        public override string ToString() =>
            Count == 1 ? $"frame {_first[0]}" : $"{Count} frames ({string.Join(", ", _first)}{(Count > _first.Count ? ", …" : "")})";
    }
}
