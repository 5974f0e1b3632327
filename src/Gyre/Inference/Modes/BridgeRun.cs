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
internal sealed class BridgeRun(Landscape landscape, PeakMixture mixture, int threads, CancellationToken cancellation)
{
    private const double KeptShare = 0.6;
    private const double WantedAcceptance = 0.7;
    private const int MassWalkers = 64;

    // In units of the mass, in which a Gaussian swings to and fro in 2π.
    private const double PathLength = 2.5;
    private const int MostSteps = 24;

    // The last stage frees walkers to spread along the ridges, which takes them a few paths.
    private const int SettlingPaths = 6;
    private const int FewestDrawingPaths = 8;

    private readonly Bridge _bridge = new(landscape, mixture);
    private double _step = 0.5;
    private Matrix _mass;
    private MoveCounts _moves;

    /// <param name="count">The number of walkers.</param>
    /// <param name="drawsEach">The draws that each gives. Crossing costs far more than drawing again at the far end.</param>
    /// <param name="mostStages">The ladder's limit.</param>
    /// <param name="random">The source of every draw.</param>
    /// <exception cref="InferenceException">Nothing could be solved, or the stages ran out.</exception>
    public Crossing Run(int count, int drawsEach, int mostStages, RandomSource random)
    {
        Walker[] walkers = [.. Start(count, random.Split(0)).OfType<Walker>()];
        if (walkers.Length == 0)
            throw new InferenceException("the solver failed for every particle");

        int stage = 0;
        double logEvidence = Math.Log((double)walkers.Length / count);
        double leastSize = count;
        for (double exponent = 0; exponent < 1; )
        {
            if (++stage > mostStages)
                throw TemperedUpdate.OutOfStages(exponent, mostStages);
            Fit[] ratios = [.. walkers.Select(walker => new Fit(walker.LogRatio, 0))];
            LogWeights weights = LogWeights.Equal(walkers.Length);
            double power = weights.LargestPower(ratios, KeptShare, 1 - exponent);
            logEvidence += weights.Reweight(ratios, power);
            exponent = power == 1 - exponent ? 1 : exponent + power;
            leastSize = Math.Min(leastSize, weights.EffectiveSize);

            RandomSource stageRandom = random.Split(stage);
            walkers = [.. weights.Choose(count, stageRandom.Uniform()).Select(i => walkers[i])];
            Weigh(walkers, exponent);
            Sweep(walkers, exponent, stageRandom);
        }

        (Draw[] draws, Matrix precision) = Collect(walkers, drawsEach, random.Split(-1));
        return new Crossing(draws, precision, logEvidence, stage, leastSize, _moves);
    }

    private (Draw[], Matrix) Collect(Walker[] walkers, int drawsEach, RandomSource random)
    {
        List<Draw> draws = [];
        var precision = new Matrix(landscape.Dimension, landscape.Dimension);
        int paths = 0;
        for (int draw = 0; draw < drawsEach; draw++)
        {
            int wanted = draw == 0 ? SettlingPaths : Math.Max(1, FewestDrawingPaths / drawsEach);
            for (int path = 0; path < wanted; path++)
                Sweep(walkers, exponent: 1, random.Split(paths++));

            draws.AddRange(walkers.Select(walker => walker.Draw));
            for (int i = 0; i < precision.Rows; i++)
                Vectors.AddScaled(precision[i], 1.0 / drawsEach, _mass[i]);
        }

        return ([.. draws], precision);
    }

    private Walker?[] Start(int count, RandomSource random)
    {
        var walkers = new Walker?[count];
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

    // Each walker is offered one jump and one path.
    private void Sweep(Walker[] walkers, double exponent, RandomSource random)
    {
        Matrix massRoot = _mass.Clone();
        if (!Dense.TryCholesky(massRoot))
            throw new InferenceException("the particles' derivatives are not finite");

        int steps = Math.Clamp((int)Math.Round(PathLength / _step), 1, MostSteps);
        int accepted = 0;
        void Move(int i)
        {
            RandomSource own = random.Split(i);
            Walker from = mixture.Peaks.Length > 1 ? _bridge.Jump(walkers[i], exponent, ref own) : walkers[i];

            // Steps of one size would bring some directions back to where they began.
            walkers[i] = _bridge.Glide(from, exponent, massRoot, _step * (0.5 + own.Uniform()), steps, ref own);
            if (!ReferenceEquals(walkers[i], from))
                Interlocked.Increment(ref accepted);
        }

        Workers.Run(walkers.Length, threads, Move, cancellation);
        var swept = new MoveCounts(walkers.Length, accepted, Failed: 0);
        _moves += swept;
        _step = Math.Min(1, _step * Math.Exp(swept.Acceptance - WantedAcceptance));
        Weigh(walkers, exponent);
    }

    private void Weigh(Walker[] walkers, double exponent)
    {
        int spaced = Math.Min(MassWalkers, walkers.Length);
        Walker[] some = [.. Enumerable.Range(0, spaced).Select(i => walkers[i * walkers.Length / spaced])];
        _mass = _bridge.Mass(some, exponent);
    }
}
