using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Tests.Inference;

public class ParticleFilterTests(ITestOutputHelper output)
{
    [Theory, InlineData(Sampler.Plain, 0.35), InlineData(Sampler.Modal, 0.1)]
    public void In_56_dimensions_over_30_frames_it_follows_the_Kalman_filter(Sampler sampler, double mostError)
    {
        var toy = new LinearGaussian(56, 49, correlation: 0.95, noise: 0.05, seed: 1);
        var filter = new ParticleFilter(
            toy.Initial,
            toy,
            new Filter { Particles = 1000, Sampler = sampler },
            new RandomSource(2),
            threads: 2
        );
        var frames = Enumerable
            .Range(0, 30)
            .Select(_ => (Step: filter.Update(1, toy.Next()), Result: toy.Compare(filter.Belief)))
            .ToList();
        output.WriteLine(
            $"spread {frames.Min(f => f.Result.Spread):F3} to {frames.Max(f => f.Result.Spread):F3}, error at "
                + $"most {frames.Max(f => f.Result.Error):F3}, r.m.s. {frames.Select(f => f.Result.Error).Rms():F3}"
        );
        Assert.All(frames, frame => Assert.InRange(frame.Result.Spread, 0.9, 1.1));
        Assert.All(frames, frame => Assert.InRange(frame.Result.Error, 0, mostError));
        Assert.Equal(1, frames.Select(frame => frame.Step.Misfit).Rms(), 4 / Math.Sqrt(2 * 49 * 30));
    }

    [Theory]
    [InlineData(Ladder.Adaptive, ProposalCentre.Laplace, 0.5)]
    [InlineData(Ladder.Adaptive, ProposalCentre.Laplace, 0)]
    [InlineData(Ladder.Adaptive, ProposalCentre.Prior, 0)]
    [InlineData(Ladder.Linear, ProposalCentre.Prior, 0.5)]
    public void Resampled_at_every_step_it_matches_the_Kalman_mean_variance_and_evidence(
        Ladder ladder,
        ProposalCentre proposal,
        double pull
    )
    {
        const int Particles = 4000;
        const int Frames = 10;
        var toy = new LinearGaussian(3, 2, correlation: 0.8, noise: 0.3, seed: 4);
        var settings = new Filter
        {
            Particles = Particles,
            ResampleBelow = 1,
            Ladder = ladder,
            Stages = 8,
            Proposal = proposal,
            AncestorPull = pull,
        };
        var filter = new ParticleFilter(toy.Initial, toy, settings, new RandomSource(5));
        var steps = Enumerable.Range(0, Frames).Select(_ => filter.Update(1, toy.Next())).ToList();
        var (spread, error) = toy.Compare(filter.Belief);

        // Four standard errors, with half the particles counted as independent; each stage adds 1/Particles to the
        // evidence's variance.
        Assert.Equal(1, spread, 4 / Math.Sqrt(Particles));
        Assert.InRange(error, 0, 4 * Math.Sqrt(2.0 / Particles));
        Assert.Equal(
            toy.LogEvidence,
            steps.Sum(step => step.LogEvidence),
            4 * Math.Sqrt(2.0 * steps.Sum(step => step.Stages) / Particles)
        );
    }

    [Fact]
    public void A_wrong_guide_leaves_the_answer_right()
    {
        // The first frame's posterior is N(0.8, 0.2). The second's prior is N(0.64, 0.488), and its posterior N(−0.444,
        // 0.165).
        var toy = new LinearGaussian(1, 1, correlation: 0.8, noise: 1, seed: 1);
        var filter = new ParticleFilter(
            toy.Initial,
            toy,
            new Filter { Particles = 10_000, AncestorPull = 0 },
            new RandomSource(1)
        );
        filter.Update(1, new Formula(x => -2 * (x - 1) * (x - 1), stiffness: 1));
        filter.Update(1, new Formula(x => -2 * (x + 1) * (x + 1), stiffness: 3));
        Assert.Equal(-0.444, filter.Belief.Mean[0], 4 * Math.Sqrt(0.165 / 2500));
        Assert.Equal(0.165, filter.Belief.Covariance()[0, 0], 4 * 0.165 * Math.Sqrt(2.0 / 2500));
    }

    [Fact]
    public void Log_likelihoods_spread_over_1e14_are_tempered_in_or_the_stage_limit_is_reported()
    {
        var toy = new LinearGaussian(1, 1, 0.9, 1, seed: 1);
        var needle = new Formula(x => -1e14 * (x - 0.3) * (x - 0.3));
        var filter = new ParticleFilter(
            toy.Initial,
            toy,
            new Filter { Particles = 500, Sampler = Sampler.Plain },
            new RandomSource(1)
        );
        filter.Update(1, needle);
        Assert.Equal(0.3, filter.Belief.Mean[0], 1e-6);

        var hurried = new ParticleFilter(
            toy.Initial,
            toy,
            new Filter
            {
                Particles = 500,
                Stages = 3,
                Sampler = Sampler.Plain,
            },
            new RandomSource(1)
        );
        Assert.Contains("3 stages", Assert.Throws<InferenceException>(() => hurried.Update(1, needle)).Message);
    }

    [Fact]
    public void Ten_hopeless_particles_in_a_thousand_cost_one_step()
    {
        Fit[] fits = [.. Enumerable.Range(0, 1000).Select(i => new Fit(i < 10 ? -1e6 : 0, 0))];
        var weights = LogWeights.Equal(1000);
        Assert.Equal(1, weights.LargestPower(fits, 0.5, 1));
        Assert.Equal(Math.Log(0.99), weights.Reweight(fits, 1), 1e-12);
        Assert.Equal(990, weights.EffectiveSize, 1e-9);
        Assert.All(weights.Choose(1000, 1e-9), index => Assert.InRange(index, 10, 999));
    }

    [Fact]
    public void A_failed_solve_gets_no_weight_and_is_counted_and_all_failing_keeps_the_last_state()
    {
        var toy = new LinearGaussian(1, 1, 0.9, 1, seed: 1);
        var filter = new ParticleFilter(
            toy.Initial,
            toy,
            new Filter { Particles = 20, Sampler = Sampler.Plain },
            new RandomSource(1)
        );
        int calls = 0;
        FilterStep step = filter.Update(1, new Formula(_ => ++calls == 7 ? double.NaN : 0));
        Assert.Equal((1, 19), (step.FailedSolves, Math.Round(step.EffectiveSize!.Value, 9)));

        Belief good = filter.Belief;
        Assert.Throws<InferenceException>(() => filter.Update(1, new Formula(_ => double.NaN)));
        Assert.Same(good, filter.Belief);
    }

    [Theory, InlineData(Sampler.Plain), InlineData(Sampler.Modal)]
    public void A_seed_gives_identical_numbers_on_one_and_two_threads(Sampler sampler)
    {
        var model = Model.Create(
            Paper.Settings with
            {
                Solver = Paper.Settings.Solver with { Points = 70 },
                Filter = Paper.Settings.Filter with { Particles = 100, Sampler = sampler },
            }
        );
        var frame = Paper.FrameOf(model, Paper.TwoBumps);
        double[] Run(long seed, int threads)
        {
            var tracker = new Tracker(model, new RunOptions { Seed = seed, Threads = threads });
            tracker.Update(frame);
            Estimate last = tracker.Update(frame with { TimeSeconds = 0.02 });
            return [last.Step!.LogEvidence, .. last.Posterior.Belief.Mean, .. last.Posterior.Forecast(0.1).Belief.Mean];
        }

        Assert.Equal(Run(7, 1), Run(7, 2));
        Assert.NotEqual(Run(7, 2), Run(8, 2));
    }
}
