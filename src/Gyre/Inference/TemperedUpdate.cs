using Gyre.Numerics;
using Gyre.Resources;
using MathNet.Numerics.Statistics;

namespace Gyre.Inference;

/// <summary>
/// One frame of sequential Monte Carlo: raises the likelihood's exponent from 0 to 1, reweighting, resampling and
/// moving.
/// </summary>
internal sealed class TemperedUpdate(
    Filter settings,
    MixturePrior prior,
    ILikelihood likelihood,
    int threads,
    CancellationToken cancellation
)
{
    private const int Batch = CrankNicolson.BatchRows;
    private const int GuideStates = 16;
    private const int SweepsPerGuide = 6;
    private const double KeptShare = 0.5;

    // Moves may stop when the particles' correlation with where they started is about exp(−this).
    private const double WantedMixing = 2;

    // The last stage's particles are the answer and the next frame's ancestors, so it gets this many times the moves.
    private const int FinalEffort = 5;

    private readonly Pool<Population> _proposals = new(() => new Population(Batch, prior.Root.Rows));
    private readonly StepTuner _tuner = new(settings.Proposal == ProposalCentre.Laplace, centredStep: 1);
    private MoveCounts _moves;
    private long _linearisations;
    private long _sweeps;

    /// <summary>The prior, with the root that the particles' z now goes with.</summary>
    public MixturePrior Prior { get; private set; } = prior;

    public (Population Particles, FilterStep Step) Run(RandomSource random)
    {
        Population particles = Propagate(random.Split(0));
        LogWeights weights = LogWeights.Equal(particles.Count);
        int failedAtFirst = particles.Fits.Count(fit => !fit.IsValid);
        int stage = 0;
        double logEvidence = 0;
        double leastSize = particles.Count;
        for (double exponent = 0; exponent < 1; )
        {
            if (++stage > settings.Stages)
                throw OutOfStages(exponent, settings.Stages);
            double left = 1 - exponent;
            double power =
                settings.Ladder == Ladder.Linear
                    ? left / (settings.Stages - stage + 1)
                    : weights.LargestPower(particles.Fits, KeptShare, left);
            logEvidence += weights.Reweight(particles.Fits, power);
            exponent = power == left ? 1 : exponent + power;

            leastSize = Math.Min(leastSize, weights.EffectiveSize);
            RandomSource stageRandom = random.Split(stage);
            bool depleted = weights.EffectiveSize <= settings.ResampleBelow * particles.Count * (1 + 1e-9);
            if (exponent == 1 || depleted)
            {
                particles = particles.Select(weights.Choose(particles.Count, stageRandom.Uniform()));
                weights = LogWeights.Equal(particles.Count);
                Mix(particles, exponent, stageRandom);
            }
        }

        double chiSquare = particles.Fits.Average(fit => fit.ChiSquare);
        var step = new FilterStep(
            logEvidence,
            Misfit: Math.Sqrt(chiSquare / likelihood.ReadingCount),
            Likelihoods: particles.Count + _moves.Proposed + _linearisations,
            Stages: stage,
            FailedSolves: failedAtFirst + _moves.Failed
        )
        {
            EffectiveSize = leastSize,
            Acceptance = _moves.Acceptance,
        };
        return (particles, step);
    }

    internal static InferenceException OutOfStages(double exponent, int stages) =>
        new($"tempering reached only exponent {exponent:G3} in {stages} stages (filter.stages)");

    /// <summary>Draws one particle from each ancestor, or all from the only one.</summary>
    private Population Propagate(RandomSource random)
    {
        var particles = new Population(settings.Particles, Prior.Root.Rows);
        InBatches(particles.Count, (first, rows) =>
        {
            for (int i = first; i < first + rows; i++)
            {
                particles.Ancestors[i] = i % Prior.Centres.Rows;
                random.Split(i).FillNormal(particles.Whitened[i]);
            }
            particles.Evaluate(first, rows, Prior, likelihood);
        });
        return particles;
    }

    // A population that lags behind its target shows it by climbing; it is given a fresh guide and more moves until it
    // stops.
    private void Mix(Population particles, double exponent, RandomSource random)
    {
        RandomSource[] randoms = [.. Enumerable.Range(0, particles.Count).Select(i => random.Split(i))];
        int effort = exponent == 1 ? FinalEffort : 1;
        int mostSweeps = effort * settings.MostMoves;
        double wanted = effort * WantedMixing;
        int sweep = 0;
        double mixing = 0;
        bool drifting = false;
        bool NeedsSweep() => sweep < mostSweeps && (mixing < wanted || drifting);

        while (NeedsSweep())
        {
            CrankNicolson kernel = CreateKernel(particles, exponent);
            Fit[] before = [.. particles.Fits];
            for (int i = 0; i < SweepsPerGuide && NeedsSweep(); i++, sweep++)
                mixing += Sweep(kernel, randoms);
            drifting = HasDrifted(before, particles.Fits);
        }
    }

    /// <summary>Whether the mean log-likelihood has moved by more than three standard errors.</summary>
    private static bool HasDrifted(Fit[] before, Fit[] after)
    {
        IEnumerable<double> climbs = after.Zip(before, (now, then) => now.LogLikelihood - then.LogLikelihood);
        (double climb, double spread) = climbs.MeanStandardDeviation();
        return Math.Abs(climb) > 3 * spread / Math.Sqrt(after.Length);
    }

    private CrankNicolson CreateKernel(Population particles, double exponent)
    {
        QuadraticFit? guide = null;
        if (settings.Proposal == ProposalCentre.Laplace)
        {
            guide = QuadraticFit.Around(particles.Spread(GuideStates).States, likelihood, threads, cancellation);
            _linearisations += GuideStates;
        }
        var kernel = new CrankNicolson(particles, Prior, likelihood, exponent, guide);
        Prior = kernel.Prior;
        return kernel;
    }

    /// <summary>Offers every particle one move, and returns minus the log of the correlation that is left.</summary>
    private double Sweep(CrankNicolson kernel, RandomSource[] randoms)
    {
        Move move = _tuner.For(_sweeps++);
        var counts = new MoveCounts[(randoms.Length + Batch - 1) / Batch];
        InBatches(randoms.Length, (first, rows) =>
        {
            using var lease = _proposals.Rent();
            counts[first / Batch] = kernel.Offer(move, first, randoms.AsSpan(first, rows), lease.Item);
        });
        MoveCounts swept = counts.Aggregate((a, b) => a + b);
        _moves += swept;
        _tuner.Learn(move, swept.Acceptance, gain: 0.4);
        double lostPerAccepted = 1 - Math.Sqrt(1 - (move.Step * move.Step));
        return -Math.Log(1 - (swept.Acceptance * lostPerAccepted));
    }

    private void InBatches(int count, Action<int, int> job) =>
        Workers.Run(
            (count + Batch - 1) / Batch,
            threads,
            batch => job(batch * Batch, Math.Min(Batch, count - (batch * Batch))),
            cancellation
        );
}
