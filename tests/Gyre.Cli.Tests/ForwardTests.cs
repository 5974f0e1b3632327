using System.Text.Json.Nodes;

namespace Gyre.Cli.Tests;

public sealed class ForwardTests : IDisposable
{
    private static readonly JsonNode Collocation = Cli.Json(Repository.File("tests/reference/collocation.json"));

    private readonly Scratch _scratch = new();

    public static TheoryData<int> Designs => [165, 209, 259, 316, 523];

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Designs))]
    public void Collocation_gives_the_reference_readings(int points)
    {
        JsonNode result = Forward(points);
        foreach (string key in new[] { "mean", "sd" })
            Assert.Equal(Case(points)[key].Numbers(), result[key].Numbers(), (expected, actual) => Agrees(points, expected, actual));
    }

    [Theory, MemberData(nameof(Designs))]
    public void Collocation_gives_the_reference_likelihoods(int points)
    {
        foreach (var (key, flag) in new[] { ("log_likelihood", "true"), ("log_likelihood_without_model_error", "false") })
        {
            double actual = (double)Forward(points, "--against", Cli.Leeds, "--frame", "14", "--set", $"solver.model_error={flag}")["log_likelihood"]!;
            Assert.True(Agrees(points, (double)Case(points)[key]!, actual), $"{key} is {actual}");
        }
    }

    private static JsonNode Case(int points) => Collocation["cases"]!.AsArray().Single(item => (int)item!["points"]! == points)!;

    private static bool Agrees(int points, double expected, double actual) => Math.Abs((actual / expected) - 1) <= (double)Case(points)["relative_tolerance"]!;

    private JsonNode Forward(int points, params string[] more) => JsonNode.Parse(Cli.Succeed(
        ["forward", "--rig", Cli.PaperRig, "--field", _scratch.Write("field.json", Collocation["field"]!.ToJsonString()), "--set", $"solver.points={points}", .. more]).Output)!;
}
