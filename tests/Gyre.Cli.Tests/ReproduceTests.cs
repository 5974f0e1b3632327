using Gyre.Analysis;
using Gyre.Experiments;
using Gyre.IO.Formats;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Cli.Tests;

public sealed class ReproduceTests : IDisposable
{
    private static readonly Settings Paper = RigFile.Parse(File.ReadAllText(Cli.PaperRig), "paper.toml").Settings;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_second_run_does_only_the_jobs_that_are_missing_damaged_or_from_other_inputs()
    {
        string Done(string inputs)
        {
            var lab = Laboratory(inputs);
            var done = "";
            Func<string>[] jobs = [.. "abc".Select(name => lab.Book($"{name}", 1, () =>
                    {
                        done += name;
                        return $"result {name}";
                    }))];
            lab.RunAll(1, new Progress<double>());
            Assert.Equal("result a, result b, result c", string.Join(", ", jobs.Select(job => job())));
            return done;
        }

        Assert.Equal("abc", Done("first"));
        Assert.Equal("", Done("first"));
        File.Delete(_scratch["out/jobs/a.json"]);
        File.WriteAllText(_scratch["out/jobs/c.json"], "{\"Format\": 1, ");
        Assert.Equal("ac", Done("first"));
        Assert.Equal("abc", Done("second"));
    }

    [Fact]
    public void Runs_come_back_from_the_notebook_with_the_same_spread_check_and_modes()
    {
        var frame = new Frame(1, 0, Model.Create(Paper).Predict(StaticExperiments.Truth).MeanVolts.ToArray());
        Laboratory lab = Laboratory("inputs");
        Func<Pooled> run = lab.Still("still", lab.With(165, true), frame, new Effort(40));
        lab.RunAll(1, new Progress<double>());
        Pooled recalled = Laboratory("inputs").Still("still", lab.With(165, true), frame, new Effort(40))();
        Assert.Equal((run().IntegratedSd, run().Check), (recalled.IntegratedSd, recalled.Check));
        Assert.Equal(run().Replicates[0].Modes!.Peaks, recalled.Replicates[0].Modes!.Peaks);
        Assert.InRange(recalled.IntegratedSd.Error, 1e-6, recalled.IntegratedSd.Value);
    }

    [Fact]
    public void A_claim_on_runs_that_did_not_converge_is_undecided() =>
        Assert.StartsWith("Undecided", new Claim("", Holds: true, "", Converged: false).Verdict);

    [
        Theory,
        InlineData(0.4, false, true),
        InlineData(0.9, false, false),
        InlineData(0.9, true, true),
        InlineData(1.1, true, false)
    ]
    public void Only_the_reference_may_be_a_whole_sd_from_its_twin(double apart, bool isReference, bool converged)
    {
        Replicate At(double logMean) => new([new PointEstimate(1, 1, logMean, 1)], [], [], [], 0, 0, 0);
        Assert.Equal(converged, new Pooled([At(0), At(apart)], isReference).Converged);
    }

    [Fact]
    public void Another_recording_is_refused() =>
        Assert.Contains(
            "has 49",
            Cli.Refuse(
                "reproduce",
                _scratch.Write("short.txt", string.Join(' ', Enumerable.Range(0, 49).Select(i => 10.5 + (i % 7)))),
                "--out",
                _scratch["out"]
            )
        );

    [Fact]
    public void A_folder_whose_first_file_cannot_be_written_is_refused_with_a_remedy()
    {
        Directory.CreateDirectory(_scratch["out/jobs/README.txt.partial"]);

        var refusal = Assert.Throws<InputException>(() => new Notebook(_scratch["out"], "inputs"));

        Assert.Contains("Give --out a folder that you can write to", refusal.Message);
    }

    private Laboratory Laboratory(string inputs) =>
        new(Paper, [], new Notebook(_scratch["out"], inputs), 1, quick: false, CancellationToken.None);
}
