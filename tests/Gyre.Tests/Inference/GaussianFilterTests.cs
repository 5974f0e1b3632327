using Gyre.Inference;
using Gyre.Numerics;
using Reference = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Gyre.Tests.Inference;

public class GaussianFilterTests
{
    [Theory, InlineData(false), InlineData(true)]
    public void On_a_linear_model_it_is_the_Kalman_filter(bool realign)
    {
        var toy = new LinearGaussian(56, 49, correlation: 0.95, noise: 0.05, seed: 1);
        var filter = new GaussianFilter(
            toy.Initial,
            toy,
            new GaussianOptions { Realign = realign ? Realign.ByPrediction : Realign.Never }
        );
        double evidence = Enumerable.Range(0, 30).Sum(_ => filter.Update(1, toy.Next()).LogEvidence);
        var (spread, error) = toy.Compare(filter.Belief);
        Assert.Equal(
            (1, 0, 1),
            (Math.Round(spread, 8), Math.Round(error, 8), Math.Round(evidence / toy.LogEvidence, 8))
        );
    }

    [Fact]
    public void Held_coordinates_keep_their_first_distribution_and_the_rest_are_conditioned_on_them()
    {
        var toy = new LinearGaussian(4, 3, correlation: 1, noise: 0.02, seed: 3);
        var filter = new GaussianFilter(toy.Initial, toy, new GaussianOptions { HeldCoordinates = 1 });
        filter.Update(1, toy.Next());
        Belief first = filter.Belief;
        filter.Update(1, toy.Next());
        Belief second = filter.Belief;
        Assert.Equal(first.Mean[3], second.Mean[3], 1e-10);
        Assert.Equal(first.Variance(3), second.Variance(3), 1e-10);

        double slope = toy.Covariance[0, 3] / toy.Covariance[3, 3];
        Assert.Equal(toy.Mean[0] + (slope * (first.Mean[3] - toy.Mean[3])), second.Mean[0], 1e-9);
        Assert.Equal(
            toy.Covariance[0, 0] + (slope * slope * (first.Variance(3) - toy.Covariance[3, 3])),
            second.Variance(0),
            1e-9
        );
    }

    [Fact]
    public void The_backward_pass_gives_the_posterior_of_all_the_frames_at_once()
    {
        const int Frames = 6;
        const int Order = 5;
        var toy = new LinearGaussian(Order, 3, correlation: 0.9, noise: 0.1, seed: 2);
        var filter = new GaussianFilter(toy.Initial, toy);
        Gaussian[] filtered =
        [
            .. Enumerable
                .Range(0, Frames)
                .Select(_ => (Step: filter.Update(1, toy.Next()), Belief: (Gaussian)filter.Belief).Belief),
        ];
        Gaussian smoothed = filtered
            .Reverse()
            .Aggregate((next, earlier) => BackwardPass.Step(earlier, toy.Over(1, earlier.Mean), next));

        Reference prior = Reference
            .Build.Dense(Frames, Frames, (s, t) => Math.Pow(0.9, Math.Abs(s - t)))
            .KroneckerProduct(Reference.Build.DenseIdentity(Order));
        Reference h = Reference.Build.DenseIdentity(Frames).KroneckerProduct(toy.Sensitivity);
        Reference covariance = (prior.Inverse() + (h.Transpose() * h)).Inverse();
        Reference mean =
            covariance * h.Transpose() * Reference.Build.DenseOfColumnArrays([.. toy.Readings.SelectMany(y => y)]);
        Assert.All(Enumerable.Range(0, Order), i =>
            Assert.Equal(
                (Math.Round(mean[i, 0], 8), Math.Round(covariance[i, i], 8)),
                (Math.Round(smoothed.Mean[i], 8), Math.Round(smoothed.Variance(i), 8))
            )
        );
    }

    [Theory, InlineData(0.99), InlineData(1)]
    public void A_hundred_thousand_frames_at_noise_1e_6_leave_variances_finite_and_positive(double correlation)
    {
        var toy = new LinearGaussian(6, 4, correlation, noise: 1e-6, seed: 1);
        var filter = new GaussianFilter(toy.Initial, toy);
        double misfit = Enumerable.Range(0, 100_000).Select(_ => filter.Update(1, toy.Next(exact: false)).Misfit).Rms();
        Assert.All(Enumerable.Range(0, 6), i => Assert.InRange(filter.Belief.Variance(i), 1e-30, 1.001));
        Assert.All(Enumerable.Range(0, 6), i =>
            Assert.InRange(Math.Abs(filter.Belief.Mean[i] - toy.Truth[i]), 0, 5 * Math.Sqrt(filter.Belief.Variance(i)))
        );
        Assert.Equal(1, misfit, 0.02);
    }

    [Fact]
    public void A_frame_that_cannot_be_solved_leaves_the_filter_as_it_was()
    {
        var toy = new LinearGaussian(1, 1, 0.9, 1, seed: 1);
        var filter = new GaussianFilter(toy.Initial, toy);
        filter.Update(1, toy.Next());
        Belief good = filter.Belief;
        Assert.Throws<InferenceException>(() => filter.Update(1, new Formula(_ => double.NaN)));
        Assert.Same(good, filter.Belief);
    }
}
