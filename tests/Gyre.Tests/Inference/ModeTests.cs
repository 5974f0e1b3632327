using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Tests.Inference;

public class ModeTests(ITestOutputHelper output)
{
    private static Gaussian Standard(int dimension) => Gaussian.FromVariances(Vectors.Filled(dimension, 1));

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Separate_modes_in_50_dimensions_get_their_weights_and_their_evidence(int seed)
    {
        var toy = new SeparateModes(seed);
        Landscape landscape = toy.UnderItsPrior();
        var update = new ModalUpdate(
            new Filter { Particles = 2000, IsForOneFrame = true },
            landscape,
            threads: 2,
            default
        );

        FilterStep step = update.Run(new RandomSource(seed)).Step;
        WeighedPeak[] modes = step.TakeCensus!(default).Modes;

        double[] errors = [.. modes.Select(mode => mode.Weight - SeparateModes.Weights[toy.ModeOf(mode.Belief.Mean)])];
        output.WriteLine($"weights off by {errors.Max(Math.Abs):F3}, log evidence by {step.LogEvidence:F3}");
        Assert.Equal([0, 1, 2, 3], modes.Select(mode => toy.ModeOf(mode.Belief.Mean)).Order());
        Assert.All(errors, error => Assert.InRange(error, -0.05, 0.05));
        Assert.InRange(step.LogEvidence, -0.3, 0.3);

        // Laplace alone would not pass.
        Assert.InRange(update.Search(new RandomSource(seed)).LeadingShare, SeparateModes.Weights[0] + 0.1, 1);
    }

    [Fact]
    public void More_particles_find_a_mode_whose_basin_is_small()
    {
        // About 1.3 % of the prior's draws climb to this toy's heaviest mode, so 1,000 starts miss it twice in a million.
        var toy = new SeparateModes(seed: 40);
        Landscape landscape = toy.UnderItsPrior();
        var filter = new Filter { Particles = 4000, IsForOneFrame = true };

        FoundPeaks found = new ModalUpdate(filter, landscape, threads: 2, default).Search(new RandomSource(40));

        Assert.Equal([0, 1, 2, 3], found.Peaks.Select(peak => toy.ModeOf(peak.Top.Normals)).Order());
    }

    [Fact]
    public void A_Gaussian_posterior_is_handed_on_with_no_sampling_noise_by_fewer_particles_than_dimensions()
    {
        var toy = new LinearGaussian(56, 49, correlation: 0.99, noise: 0.05, seed: 1);
        var filter = new ParticleFilter(toy.Initial, toy, new Filter { Particles = 30 }, new RandomSource(2));
        for (int frame = 0; frame < 40; frame++)
            filter.Update(1, toy.Next());

        (double spread, double error) = toy.Compare(((ParticleFilterState)filter.State).Moments);

        Assert.Equal(1, spread, 1e-6);
        Assert.Equal(0, error, 1e-6);
    }

    [Fact]
    public void Derivatives_that_understate_the_curvature_still_hand_on_the_right_moments()
    {
        // The posterior is N(0.8, 0.2).
        var landscape = new Landscape(
            Standard(1),
            new Formula(x => -2 * (x - 1) * (x - 1), stiffness: 1) { Slope = x => -4 * (x - 1) }
        );
        var update = new ModalUpdate(new Filter { Particles = 8000 }, landscape, threads: 1, default);

        Gaussian moments = update.Run(new RandomSource(1)).Moments;

        // Here a Newton step overshoots by half again, so the errors are 1.5 times those of 2,000 independent draws.
        Assert.Equal(0.8, moments.Mean[0], 4 * 1.5 * Math.Sqrt(0.2 / 2000));
        Assert.Equal(0.2, moments.Variance(0), 4 * 1.5 * 0.2 * Math.Sqrt(2.0 / 2000));
    }

    [Fact]
    public void Held_coordinates_come_out_as_in_the_Gaussian_filter()
    {
        var toy = new LinearGaussian(8, 5, correlation: 0.9, noise: 0.3, seed: 1);
        var schmidt = new GaussianFilter(toy.Initial, toy, new GaussianOptions { HeldCoordinates = 3 });
        var particles = new ParticleFilter(toy.Initial, toy, new Filter { Particles = 50 }, new RandomSource(1))
        {
            HeldCoordinates = 3,
        };
        for (int frame = 0; frame < 6; frame++)
        {
            ILikelihood likelihood = toy.Next();
            schmidt.Update(1, likelihood);
            particles.Update(1, likelihood);
        }

        Gaussian found = ((ParticleFilterState)particles.State).Moments;
        Assert.InRange(Vectors.SquaredDistance(found.Mean, schmidt.Belief.Mean), 0, 1e-10);
        Assert.InRange(
            Vectors.SquaredDistance(found.Covariance().ToArray(), schmidt.Belief.Covariance().ToArray()),
            0,
            1e-10
        );
    }

    [Fact]
    public void Particles_are_moved_to_the_moments_that_holding_gives()
    {
        var random = new RandomSource(1);
        var particles = new Sample(random.NormalMatrix(40, 6).Times(random.NormalMatrix(6, 6)));
        var held = new HeldMarginal(particles.ToGaussian(), Standard(6), held: 2);

        Sample moved = held.Restore(particles);

        Assert.Equal(1, moved.Variance(5), 1e-9);
        Assert.InRange(Vectors.SquaredDistance(moved.Mean, held.Restored.Mean), 0, 1e-12);
        Assert.InRange(
            Vectors.SquaredDistance(moved.Covariance().ToArray(), held.Restored.Covariance().ToArray()),
            0,
            1e-12
        );
    }

    [Fact]
    public void A_likelihood_that_fails_everywhere_is_reported()
    {
        var landscape = new Landscape(Standard(1), new Formula(_ => double.NaN));
        var update = new ModalUpdate(new Filter(), landscape, threads: 1, default);
        Assert.Contains(
            "every start",
            Assert.Throws<InferenceException>(() => update.Run(new RandomSource(1))).Message
        );
    }

    [Fact]
    public void The_papers_own_settings_choose_the_plain_sampler()
    {
        Assert.False(new Filter().IsPlain);
        Assert.True(new Filter { Ladder = Ladder.Linear }.IsPlain);
        Assert.True(new Filter { Moves = 8 }.IsPlain);
        Assert.False(new Filter { Moves = 8, Sampler = Sampler.Modal }.IsPlain);
    }
}
