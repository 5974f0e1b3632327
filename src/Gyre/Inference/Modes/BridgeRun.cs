using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Inference;

/// <summary>What one crossing of a bridge gave.</summary>
/// <param name="Draws">Draws from the posterior: one from every walker, then another, and so on.</param>
/// <param name="Precision">The mean Gauss–Newton precision at them.</param>
/// <param name="LogEvidence">The log of its estimate of the evidence.</param>
/// <param name="Stages">The steps of its ladder.</param>
/// <param name="LeastSize">The least effective number of walkers at any of them.</param>
/// <param name="Moves">What became of the Hamiltonian paths.</param>
internal sealed record Crossing(
    Draw[] Draws,
    Matrix Precision,
    double LogEvidence,
    int Stages,
    double LeastSize,
    MoveCounts Moves
);

/// <summary>Sequential Monte Carlo from a mixture of Gaussians to the posterior.</summary>
internal sealed class BridgeRun(
    Landscape landscape,
    PeakMixture mixture,
    CrossingPlan plan,
    int threads,
    CancellationToken cancellation
)
{
    private const double WantedAcceptance = 0.7;
    private const double NearlyThere = 0.05;

    // In units of the mass, in which a Gaussian swings to and fro in 2π.
    private const double PathLength = 2.5;
    private const int MostSteps = 24;

    private readonly Bridge _bridge = new(landscape, mixture);
    private double _step = 0.5;
    private MoveCounts _moves;

    /// <exception cref="InferenceException">Nothing could be solved, or the stages ran out.</exception>
    public Crossing Run(RandomSource random)
    {
        Walker[] walkers = [.. Start(random.Split(0)).OfType<Walker>()];
        if (walkers.Length == 0)
            throw new InferenceException("the solver failed for every particle");

        int stage = 0;
        double logEvidence = Math.Log((double)walkers.Length / plan.Walkers);
        double leastSize = plan.Walkers;
        for (double exponent = 0; exponent < 1; )
        {
            if (++stage > plan.MostStages)
                throw TemperedUpdate.OutOfStages(exponent, plan.MostStages);

            // In this order, systematic resampling adds no noise to the peaks' weights.
            walkers = [.. walkers.OrderBy(walker => walker.NearestPeak)];
            Fit[] ratios = [.. walkers.Select(walker => new Fit(walker.LogRatio, 0))];
            LogWeights weights = LogWeights.Equal(walkers.Length);
            double left = 1 - exponent;
            double power = weights.LargestPower(
                ratios,
                plan.KeptShare,
                left > NearlyThere ? plan.MostOfTheWay * left : left
            );
            logEvidence += weights.Reweight(ratios, power);
            exponent = power == left ? 1 : exponent + power;
            leastSize = Math.Min(leastSize, weights.EffectiveSize);

            RandomSource stageRandom = random.Split(stage);
            walkers = [.. weights.Choose(plan.Walkers, stageRandom.Uniform()).Select(i => walkers[i])];
            Sweep(walkers, exponent, new Masses(landscape, mixture, walkers, exponent), stageRandom);
        }

        (Draw[] draws, Matrix precision) = Collect(walkers, random.Split(-1));
        return new Crossing(draws, precision, logEvidence, stage, leastSize, _moves);
    }

    private (Draw[], Matrix) Collect(Walker[] walkers, RandomSource random)
    {
        List<Draw> draws = [];
        var precision = new Matrix(landscape.Dimension, landscape.Dimension);
        var masses = new Masses(landscape, mixture, walkers, exponent: 1);
        int paths = 0;
        for (int draw = 0; draw < plan.DrawsEach; draw++)
        {
            int wanted = draw == 0 ? plan.SettlingPaths : plan.PathsPerDraw;
            for (int path = 0; path < wanted; path++)
            {
                Sweep(walkers, exponent: 1, masses, random.Split(paths++));
                masses = new Masses(landscape, mixture, walkers, exponent: 1);
            }

            draws.AddRange(walkers.Select(walker => walker.Draw));
            for (int i = 0; i < precision.Rows; i++)
                Vectors.AddScaled(precision[i], 1.0 / plan.DrawsEach, masses.Pooled[i]);
        }

        return ([.. draws], precision);
    }

    private Walker?[] Start(RandomSource random)
    {
        var walkers = new Walker?[plan.Walkers];
        double mark = random.Uniform();
        void DrawOne(int i)
        {
            var standard = new double[landscape.Dimension];
            random.Split(i).FillNormal(standard);
            walkers[i] = _bridge.At(mixture.Choose((i + mark) / walkers.Length).Place(standard));
        }

        Workers.Run(walkers.Length, threads, DrawOne, cancellation);
        return walkers;
    }

    // Each walker is offered its jumps and one path.
    private void Sweep(Walker[] walkers, double exponent, Masses masses, RandomSource random)
    {
        int steps = Math.Clamp((int)Math.Round(PathLength / _step), 1, MostSteps);
        int accepted = 0;
        void Move(int i)
        {
            RandomSource own = random.Split(i);
            Walker from = walkers[i];
            for (int jump = 0; jump < plan.Jumps; jump++)
                from = _bridge.Jump(from, exponent, ref own);

            // Steps of one size would bring some directions back to where they began.
            walkers[i] = _bridge.Glide(from, exponent, masses, _step * (0.5 + own.Uniform()), steps, ref own);
            if (!ReferenceEquals(walkers[i], from))
                Interlocked.Increment(ref accepted);
        }

        Workers.Run(walkers.Length, threads, Move, cancellation);
        var swept = new MoveCounts(walkers.Length, accepted, Failed: 0);
        _moves += swept;
        _step = Math.Min(1, _step * Math.Exp(swept.Acceptance - WantedAcceptance));
    }
}
