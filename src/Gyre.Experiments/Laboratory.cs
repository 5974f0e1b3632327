using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Gyre.Analysis;
using Gyre.Fields;
using Gyre.Rigs;

namespace Gyre.Experiments;

/// <summary>
/// The paper's model and recording, and a queue of jobs on them. Experiments book jobs, and read their results once all
/// have run.
/// </summary>
internal sealed class Laboratory(
    Settings paper,
    Frame[] frames,
    Notebook notebook,
    long seed,
    bool quick,
    CancellationToken stop
)
{
    /// <summary>The densest design, with its error ignored, stands in for the exact solver, as in the paper.</summary>
    public const int ReferencePoints = 523;

    private const int Replicates = 2;

    private readonly List<(double Cost, Action Run)> _queue = [];

    /// <summary>The designs on which claims are judged. The densest is only drawn beside them.</summary>
    public static IReadOnlyList<int> Judged { get; } = [165, 209, 259, 316];

    public static IReadOnlyList<int> Designs { get; } = [.. Judged, ReferencePoints];

    public Settings Paper => paper;

    public Frame[] Frames => frames;

    public long Seed => seed;

    public bool Quick => quick;

    public CancellationToken Stop => stop;

    public PixelGrid Grid { get; } = new(paper.Rig.Vessel, 40);

    /// <summary>The word, in names and labels, for what is done with the solver's error.</summary>
    public static string Treatment(bool modelError) => modelError ? "modelled" : "ignored";

    public Settings With(int points, bool modelError) =>
        paper with
        {
            Solver = paper.Solver with { Points = points, ModelError = modelError },
        };

    /// <summary>
    /// Books a job, unless an earlier run finished it. Its cost is in likelihoods at 209 points, roughly.
    /// </summary>
    public Func<T> Book<T>(string name, double cost, Func<T> job)
        where T : class
    {
        T? result = notebook.Recall<T>(name);
        if (result is null)
            _queue.Add((cost, () => result = notebook.Keep(name, job())));
        return () => result ?? throw new InvalidOperationException($"The job {name} has not run.");
    }

    /// <summary>Books independent runs on one frame, under the static prior.</summary>
    public Func<Pooled> Still(string name, Settings settings, Frame frame, Effort effort) =>
        Filtered(name, settings with { Dynamics = new Dynamics { Kind = DynamicsKind.None } }, [frame], effort);

    /// <summary>Books independent runs of the particle filter.</summary>
    public Func<Pooled> Filtered(string name, Settings settings, Frame[] used, Effort effort)
    {
        settings = settings with { Filter = effort.ApplyTo(settings.Filter) };
        double cost = effort.Solves(used.Length) * Math.Pow(settings.Solver.Points!.Value / 209.0, 2.5);
        Func<Replicate> BookRun(int replicate) =>
            Book($"{name}-{effort}-run{replicate}", cost, () => RunFilter(settings, used, replicate));
        Func<Replicate>[] runs = [.. Enumerable.Range(1, Replicates).Select(BookRun)];
        bool isReference = settings.Solver is { Points: ReferencePoints, ModelError: false };
        return () => new Pooled([.. runs.Select(run => run())], isReference);
    }

    /// <summary>Runs the jobs that are left, the longest first, one to a thread.</summary>
    public void RunAll(int threads, IProgress<double> progress)
    {
        double total = _queue.Sum(job => job.Cost);
        double done = 0;
        var gate = new Lock();
        var jobs = Partitioner.Create(
            _queue.OrderByDescending(job => job.Cost),
            EnumerablePartitionerOptions.NoBuffering
        );
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = stop };
        try
        {
            Parallel.ForEach(jobs, options, job =>
            {
                job.Run();
                lock (gate)
                {
                    done += job.Cost;
                    progress.Report(done / total);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }

    private Replicate RunFilter(Settings settings, Frame[] used, int replicate)
    {
        var clock = Stopwatch.StartNew();
        Model model = Model.Create(settings);
        var options = new RunOptions { Seed = (16 * seed) + replicate, Threads = 1 };
        Estimate[] estimates;
        ModeSurvey? modes;
        double seconds;
        if (used is [var alone])
        {
            (Estimate estimate, modes) = model.Explore(alone, options, stop);
            (estimates, seconds) = ([estimate], clock.Elapsed.TotalSeconds);
        }
        else
        {
            var tracker = new Tracker(model, options);
            estimates = [.. used.Select(frame => tracker.Update(frame, stop))];
            seconds = clock.Elapsed.TotalSeconds;
            modes = tracker.FindModes(stop);
        }

        return Replicate.Of(estimates, modes, new Imager(model, Grid), seconds);
    }
}
