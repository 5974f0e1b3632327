using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>The draws of a Markov chain run, with the figures that say whether to trust them.</summary>
/// <param name="Draws">The kept states, chain after chain.</param>
/// <param name="Chains">The number of chains.</param>
/// <param name="Acceptance">The share of moves accepted after the warm-up.</param>
/// <param name="StepSize">The Crank–Nicolson step, from 0 to 1.</param>
/// <param name="Worst">The least effective size and the greatest R-hat over the state's coordinates.</param>
/// <param name="Step">Evidence (from the tempered start), misfit and cost.</param>
public sealed record ChainRun(
    Sample Draws,
    int Chains,
    double Acceptance,
    double StepSize,
    ChainDiagnostics Worst,
    FilterStep Step
);

/// <summary>
/// Samples one frame's posterior by preconditioned Crank–Nicolson. The chains start from separate particles of a
/// tempered run, so that they can find separate modes and R-hat can tell.
/// </summary>
internal sealed record ChainSampler
{
    /// <summary>The fewest steps that can be diagnosed.</summary>
    public const int FewestSteps = 100;

    private const int Chains = 4;
    private const int MostDrawsPerChain = 2000;
    private const int WarmUpRounds = 96;
    private const int RoundsPerGuide = 16;

    /// <summary>The number of steps, shared among four chains. A warm-up of a quarter as many comes first.</summary>
    public required long Steps { get; init; }

    /// <summary>Where the proposals are centred.</summary>
    public ProposalCentre Proposal { get; init; }

    /// <summary>A fixed Crank–Nicolson step. Null tunes it in the warm-up.</summary>
    public double? StepSize { get; init; }

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Runs the chains.</summary>
    /// <param name="prior">The prior.</param>
    /// <param name="likelihood">The frame's likelihood.</param>
    /// <param name="random">The source of every draw.</param>
    /// <param name="progress">Told the share of the work done.</param>
    /// <param name="cancellation">Abandons the run.</param>
    /// <exception cref="InferenceException">The frame could not be fitted.</exception>
    public ChainRun Run(
        Gaussian prior,
        ILikelihood likelihood,
        RandomSource random,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Steps, FewestSteps);

        // The solver is checked at the Gaussian fit, and then stays fixed, as a chain's target must.
        if (likelihood is ICheckableLikelihood)
        {
            var scout = new GaussianUpdate(prior.Dimension, new GaussianOptions());
            scout.Run(new(prior, Agitation: 1, LinearisedAt: null), stepAt: null, likelihood, held: null, cancellation);
        }

        var starter = new Filter
        {
            Particles = (int)Math.Clamp(Steps / 2000, 100, 1000),
            Moves = 24,
            Stages = 1000,
            ResampleBelow = 1,
        };
        var tempering = new TemperedUpdate(starter, MixturePrior.Of(prior), likelihood, Threads, cancellation);
        (Population particles, FilterStep start) = tempering.Run(random.Split(-1));
        var chains = new ChainSet(particles.Spread(Chains), tempering.Prior, likelihood, random, Threads, cancellation);
        var tuner = new StepTuner(Proposal == ProposalCentre.Laplace && StepSize is null, StepSize ?? 0.7);
        long stepsPerChain = Steps / Chains;
        WarmUp(chains, tuner, particles, Math.Max(1, stepsPerChain / 4 / WarmUpRounds), progress);

        int kept = (int)Math.Min(MostDrawsPerChain, stepsPerChain);
        var draws = new Matrix(Chains * kept, prior.Dimension);
        MoveCounts moves = default;
        double chiSquare = 0;
        for (int draw = 0; draw < kept; draw++)
        {
            long stepsToDraw = (stepsPerChain * (draw + 1) / kept) - (stepsPerChain * draw / kept);
            moves += chains.Advance(tuner.For, stepsToDraw);
            for (int chain = 0; chain < Chains; chain++)
                chains.Current.States[chain].CopyTo(draws[(chain * kept) + draw]);
            chiSquare += chains.Current.Fits.Average(fit => fit.ChiSquare) / kept;
            progress?.Report(0.2 + (0.8 * (draw + 1) / kept));
        }

        ChainDiagnostics worst = WorstOf(draws, kept);
        FilterStep step = start with
        {
            Misfit = Math.Sqrt(chiSquare / likelihood.ReadingCount),
            Likelihoods = start.Likelihoods + chains.Total.Proposed + chains.Linearisations,
            FailedSolves = start.FailedSolves + chains.Total.Failed,
            EffectiveSize = worst.EffectiveSize,
            Acceptance = moves.Acceptance,
        };
        return new ChainRun(new Sample(draws), Chains, moves.Acceptance, tuner.CentredStep, worst, step);
    }

    private static ChainDiagnostics WorstOf(Matrix draws, int drawsPerChain)
    {
        Matrix traces = draws.Transposed();
        var each = new ChainDiagnostics[traces.Rows];
        for (int j = 0; j < each.Length; j++)
            each[j] = ChainDiagnostics.Of([.. traces[j].ToArray().Chunk(drawsPerChain)]);
        return new ChainDiagnostics(each.Min(one => one.EffectiveSize), each.Max(one => one.RHat));
    }

    // The guide is refitted to the states that the chains have just visited, and is then fixed, as the step is, for the
    // draws that count.
    private void WarmUp(
        ChainSet chains,
        StepTuner tuner,
        Population particles,
        long roundLength,
        IProgress<double>? progress
    )
    {
        Matrix visited = particles.Spread(Chains * RoundsPerGuide).States;
        for (int round = 0; round < WarmUpRounds; round++)
        {
            if (Proposal == ProposalCentre.Laplace && round % RoundsPerGuide == 0)
                chains.Guide(visited);
            Move move = tuner.For(round);
            double acceptance = chains.Advance(_ => move, roundLength).Acceptance;
            if (StepSize is null)
                tuner.Learn(move, acceptance, gain: 0.6 / Math.Sqrt(1 + (round / 8.0)));
            chains.Current.States.CopyTo(visited.RowRange(Chains * (round % RoundsPerGuide), Chains));
            progress?.Report(0.2 * (round + 1) / WarmUpRounds);
        }
    }

    private sealed class ChainSet(
        Population current,
        MixturePrior prior,
        ILikelihood likelihood,
        RandomSource random,
        int threads,
        CancellationToken cancellation
    )
    {
        private readonly RandomSource[] _randoms =
        [
            .. Enumerable.Range(0, current.Count).Select(chain => random.Split(chain)),
        ];
        private readonly Pool<Population> _proposals = new(() => new Population(1, prior.Root.Rows));
        private CrankNicolson _kernel = new(current, prior, likelihood, exponent: 1, guide: null);

        public Population Current => current;

        public MoveCounts Total { get; private set; }

        public long Linearisations { get; private set; }

        public void Guide(Matrix states)
        {
            QuadraticFit? guide = QuadraticFit.Around(states, likelihood, threads, cancellation);
            _kernel = new CrankNicolson(current, _kernel.Prior, likelihood, exponent: 1, guide);
            Linearisations += states.Rows;
        }

        public MoveCounts Advance(Func<long, Move> moveForTurn, long steps)
        {
            var counts = new MoveCounts[current.Count];
            long turn = Total.Proposed / current.Count;
            void AdvanceChain(int chain)
            {
                using var lease = _proposals.Rent();
                for (long i = 0; i < steps && !cancellation.IsCancellationRequested; i++)
                    counts[chain] += _kernel.Offer(moveForTurn(turn + i), chain, _randoms.AsSpan(chain, 1), lease.Item);
            }

            Workers.Run(current.Count, threads, AdvanceChain, cancellation);
            MoveCounts sum = counts.Aggregate((a, b) => a + b);
            Total += sum;
            return sum;
        }
    }
}
