using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Solvers;

namespace Gyre.Inference;

/// <summary>
/// The tempered particle filter. Each particle's prior is a Gaussian about its ancestor, pushed through the dynamics, so its moves
/// leave the true filtering target invariant. A seed gives the same numbers on any number of threads.
/// </summary>
public sealed class ParticleFilter : IFilter
{
    private readonly IDynamics _dynamics;
    private readonly Filter _settings;
    private readonly RandomSource _random;
    private readonly int _threads;
    private long _updates;

    /// <summary>Starts a filter.</summary>
    /// <param name="initial">The belief about the first frame before its readings.</param>
    /// <param name="dynamics">How the state moves between frames.</param>
    /// <param name="settings">The number of particles, the ladder and the moves.</param>
    /// <param name="random">The source of every draw.</param>
    /// <param name="threads">The most threads to use.</param>
    public ParticleFilter(Gaussian initial, IDynamics dynamics, Filter settings, RandomSource random, int threads = 1)
    {
        settings.Validate();
        (Belief, _dynamics, _settings, _random, _threads) = (initial, dynamics, settings, random, threads);
    }

    /// <inheritdoc/>
    public Belief Belief { get; private set; }

    /// <inheritdoc/>
    public FilterStep Update(double elapsedSeconds, ILikelihood likelihood, CancellationToken cancellation = default)
    {
        MixturePrior prior = Belief is Sample last ? Predict(last, _dynamics.Over(elapsedSeconds, last.Mean)) : MixturePrior.Of((Gaussian)Belief);
        (Population particles, FilterStep step) = new TemperedUpdate(_settings, prior, likelihood, _threads, cancellation).Run(_random.Split(_updates));
        Belief = new Sample(particles.States);
        _updates++;
        return step;
    }

    // The prediction is a mixture of Gaussians with the same mean and covariance whatever the pull.
    private MixturePrior Predict(Sample last, Transition transition)
    {
        var moved = new Sample(transition.MoveStates(last.States));
        double kept = 1 - _settings.AncestorPull;
        Matrix covariance = moved.Covariance(), root = new(moved.Dimension, moved.Dimension);
        for (int i = 0; i < covariance.Rows; i++)
            Vectors.Scale(covariance[i], 1 - (kept * kept));
        transition.AddNoiseTo(covariance);
        if (!Dense.TryRoot(covariance, root))
            throw new InferenceException("the particles' covariance is not finite");
        Matrix centres = Matrix.From(moved.States.Rows, moved.Dimension, (i, j) => moved.Mean[j] + (kept * (moved.States[i, j] - moved.Mean[j])));
        return new MixturePrior(centres, root);
    }
}
