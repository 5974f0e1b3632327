namespace Gyre.Cli.Tests;

public sealed class ImageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Frame_14_has_the_spread_of_an_independent_sampler()
    {
        Outcome outcome = Cli.Succeed(
            "image",
            Cli.Leeds,
            "--rig",
            Cli.PaperRig,
            "--out",
            _scratch["run"],
            "--frame",
            "14",
            "--steps",
            "100000"
        );
        Assert.InRange(
            new NetCdf(_scratch["run/fields.nc"])["sd"][0].Where(double.IsFinite).Average(),
            0.85 * 26,
            1.15 * 26
        );
        var chains = Cli.Json(_scratch["run/summary.json"])["mcmc"]!;
        Assert.InRange((double)chains["r_hat"]!, 1, 1.05);
        Assert.InRange((double)chains["acceptance"]!, 0.1, 0.35);
        Assert.Contains("effective sample size", outcome.Output);
    }

    [Fact]
    public void A_frame_with_rival_modes_gets_their_weights_and_pictures_and_a_wider_answer_than_one_fit()
    {
        Outcome Image(string folder, params string[] more) =>
            Cli.Succeed([
                "image",
                Cli.Leeds,
                "--rig",
                Cli.PaperRig,
                "--out",
                _scratch[folder],
                "--frame",
                "14",
                "--set",
                "solver.model_error=false",
                "--set",
                "filter.kind=gaussian",
                .. more,
            ]);
        double WidestLogSd(string folder) =>
            new NetCdf(_scratch[$"{folder}/fields.nc"])["log_sd"][0].Where(double.IsFinite).Max();

        Outcome outcome = Image("run");
        Image("fit", "--no-search");

        double[] weights =
        [
            .. Cli.Json(_scratch["run/summary.json"])["modes"]!["weights"]!.AsArray().Select(node => (double)node!),
        ];
        Assert.Equal(1, weights.Sum(), 1e-9);
        Assert.InRange(weights[1], 0.02, 0.5);
        Assert.Contains("modes, and its intervals span them", outcome.Output);
        Assert.Contains(File.ReadLines(_scratch["run/modes.csv"]), line =>
            line.StartsWith("2,", StringComparison.Ordinal)
        );
        Assert.True(WidestLogSd("run") > WidestLogSd("fit"));
        Assert.Null(Cli.Json(_scratch["fit/summary.json"])["modes"]);
    }

    [Fact]
    public void A_frame_with_one_mode_keeps_its_Gaussian_fit()
    {
        string[] image = ["image", Cli.Leeds, "--rig", Cli.LeedsRig, "--frame", "14", "--out"];
        Assert.Contains("found one mode", Cli.Succeed([.. image, _scratch["run"]]).Output);
        Cli.Succeed([.. image, _scratch["fit"], "--no-search"]);
        Assert.Equal(File.ReadAllText(_scratch["fit/frames.csv"]), File.ReadAllText(_scratch["run/frames.csv"]));
        Assert.False(File.Exists(_scratch["run/modes.csv"]));
    }

    [Fact]
    public void Chains_that_have_not_converged_say_so()
    {
        Outcome outcome = Cli.Succeed(
            "image",
            Cli.Leeds,
            "--rig",
            Cli.PaperRig,
            "--out",
            _scratch["run"],
            "--steps",
            "400",
            "--set",
            "filter.proposal=prior",
            "--set",
            "solver.points=70"
        );
        Assert.Contains("have not converged", outcome.Error);
        Assert.Contains("have not converged", Cli.Json(_scratch["run/summary.json"])["warnings"]!.ToJsonString());
    }
}
