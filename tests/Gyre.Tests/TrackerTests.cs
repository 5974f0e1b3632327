using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Simulation;
using Gyre.Solvers;

namespace Gyre.Tests;

public class TrackerTests(ITestOutputHelper output)
{
    private static readonly Trial Eight = new(Pipe.Eight);
    private static readonly Model EightModel = Model.Create(Pipe.Eight);

    [Fact]
    public void Smoothing_lowers_the_error_and_keeps_the_intervals_honest()
    {
        Settings noisy = Pipe.Settings with { Noise = new Noise { SdVolts = 1e-3 } };
        var trial = new Trial(noisy);
        var model = Model.Create(noisy);
        SimulatedFrame[] truth = trial.Draw(300, seed: 1);
        Estimate[] filtered = Trial.Track(model, truth);
        var plain = trial.Score(model, truth, filtered);
        var whole = trial.Score(model, truth, Smoother.Smooth(model, filtered));
        var windowed = trial.Score(model, truth, Smoother.Smooth(model, filtered, window: 40));
        output.WriteLine($"filtered {plain}, smoothed {whole}, in windows of 40 {windowed}");
        Assert.True(whole.Error < 0.95 * plain.Error && windowed.Error < 0.95 * plain.Error);
        Assert.InRange(whole.Coverage, 0.82, 0.97);
        Assert.Equal(
            filtered.Select(estimate => estimate.Frame),
            Smoother.Smooth(model, filtered, window: 7).Select(estimate => estimate.Frame)
        );
    }

    [Fact]
    public void Tuning_recovers_lambda_and_the_noise_from_a_start_ten_times_off()
    {
        Settings truth = Pipe.Settings with
        {
            Dynamics = new Dynamics
            {
                Kind = DynamicsKind.Brownian,
                VariancePerSecond = 1,
                OffsetSeconds = 0.1,
            },
        };
        Frame[] frames = [.. new Trial(truth).Draw(60, seed: 2).Select(simulated => simulated.Frame)];
        var start = Model.Create(
            truth with
            {
                Noise = new Noise { SdVolts = 1e-3 },
                Dynamics = truth.Dynamics with { VariancePerSecond = 0.1 },
            }
        );
        Settings tuned = Tuner.Tune(start, frames).Settings;
        output.WriteLine(
            $"λ {tuned.Dynamics.VariancePerSecond}, noise {tuned.Noise.SdVolts}, length {tuned.Prior.LengthMetres}"
        );
        Assert.All(
            new[]
            {
                tuned.Dynamics.VariancePerSecond!.Value,
                tuned.Noise.SdVolts!.Value / 1e-4,
                tuned.Prior.LengthMetres!.Value / 0.015,
            },
            ratio => Assert.InRange(ratio, 1 / 1.5, 1.5)
        );
    }

    [Fact]
    public void Level_noise_pace_and_contacts_come_from_the_data()
    {
        double[] contacts = [.. Enumerable.Range(0, 8).Select(l => 0.02 * (1 + (0.5 * Math.Sin(l))))];
        var known = new Rig(
            Pipe.Eight.Rig.Vessel,
            Electrodes.Ring(8, 0.01) with
            {
                ContactsOhmSquareMetres = contacts,
            },
            Protocol.Reference(8)
        );
        SimulatedFrame[] truth = new Trial(
            Pipe.Settings with
            {
                Rig = known,
                Noise = new Noise { SdVolts = 0.003 },
                Prior = Pipe.Settings.Prior with { MedianSiemensPerMetre = 0.4 },
            }
        ).Draw(32, seed: 3);
        var model = Model.Create(
            new Settings(new Rig(known.Vessel, Electrodes.Ring(8, 0.01), known.Protocol)) { CurrentAmperes = 0.005 },
            truth.Select(simulated => simulated.Frame)
        );
        output.WriteLine($"{model.Settings.Prior} {model.Settings.Noise} {model.Settings.Dynamics}");
        Assert.InRange(model.Settings.Prior.MedianSiemensPerMetre!.Value, 0.2, 0.8);
        Assert.InRange(model.Settings.Noise.SdVolts!.Value, 0.002, 0.0045);
        Assert.InRange(model.Settings.Dynamics.MemorySeconds!.Value, 0.1, 0.4);
        Assert.InRange(
            Trial
                .Track(model, truth)[^1]
                .Posterior.ContactsOhmSquareMetres()
                .Zip(contacts, (found, real) => Math.Log(found / real))
                .Rms(),
            0,
            0.25
        );
    }

    [Fact]
    public void A_sudden_plume_is_followed_at_once_only_if_jumps_are_allowed()
    {
        Settings slow = Pipe.Eight with { Dynamics = new Dynamics { MemorySeconds = 100 } };
        SimulatedFrame[] truth = Eight.Simulate(
            new Scenario
            {
                Frames = 6,
                Plume = new Plume { FromFrame = 6 },
            },
            seed: 1
        );
        FilterStep Last(bool jumps) =>
            Trial.Track(Model.Create(slow with { Dynamics = slow.Dynamics with { Jumps = jumps } }), truth)[^1].Step!;
        Assert.InRange(Last(jumps: true).Misfit, 0.5, 1.6);
        Assert.InRange(Last(jumps: false).Misfit, 3, 1000);
    }

    [Theory, InlineData(10), InlineData(-6)]
    public void A_swirls_rate_is_found_and_its_forecast_beats_no_change(double degreesPerFrame)
    {
        var trial = new Trial(Pipe.Settings);
        var model = Model.Create(
            Pipe.Settings with
            {
                Dynamics = new Dynamics { Kind = DynamicsKind.Swirl, MemorySeconds = 0.2 },
            }
        );
        SimulatedFrame[] truth = trial.Simulate(
            new Scenario
            {
                Frames = 35,
                Plume = new Plume { DegreesPerFrame = degreesPerFrame, Width = 0.3 },
            },
            seed: 1
        );
        Estimate now = Trial.Track(model, truth[..30])[^1];
        Assert.Equal(degreesPerFrame, 0.36 * now.Posterior.Indices()["swirl_turns_per_s"].Median, 1.0);
        Assert.True(
            trial.Score(model, truth[^1..], [now with { Posterior = now.Posterior.Forecast(0.005) }]).Error
                < 0.4 * trial.Score(model, truth[^1..], [now]).Error
        );
    }

    [Fact]
    public void The_uncertainty_grows_over_a_gap_in_the_time_stamps()
    {
        // Earlier frames add to what one shows only where its noise matters.
        Settings noisy = Pipe.Eight with { Noise = Pipe.Eight.Noise with { SdVolts = 10 * Pipe.Eight.Noise.SdVolts } };
        Model model = Model.Create(noisy);
        SimulatedFrame[] truth = new Trial(noisy).Draw(21, seed: 4);
        double Spread(double gapSeconds) =>
            Trial
                .Track(
                    model,
                    [
                        .. truth[..20],
                        truth[20] with
                        {
                            Frame = truth[20].Frame with { TimeSeconds = 0.021 + gapSeconds },
                        },
                    ]
                )[^1]
                .Posterior.At(0.03, 0)
                .LogSd;
        Assert.InRange(Spread(2) / Spread(0), 1.02, 10);
    }

    [Theory, InlineData(1e25), InlineData(-1), InlineData(0), InlineData(double.NaN)]
    public void A_frame_of_nonsense_is_flagged_and_the_next_frames_are_unharmed(double factor)
    {
        SimulatedFrame[] truth = Eight.Draw(12, seed: 5);
        SimulatedFrame bad = truth[5] with
        {
            Frame = truth[5].Frame with
            {
                Volts = truth[5].Frame.Volts.ToArray().Select(volts => factor * volts).ToArray(),
            },
        };
        Estimate[] estimates = Trial.Track(EightModel, [.. truth[..5], bad, .. truth[6..]]);
        Assert.NotNull(estimates[5].Failure);
        Assert.All(Smoother.Smooth(EightModel, estimates).Concat(estimates), estimate =>
            Assert.True(double.IsFinite(estimate.Posterior.Indices()[0].High))
        );
        Assert.Equal(
            Eight.Score(EightModel, truth[6..], Trial.Track(EightModel, truth)[6..]).Error,
            Eight.Score(EightModel, truth[6..], estimates[6..]).Error,
            0.01
        );
    }

    [Fact]
    public void The_check_against_the_fine_mesh_warns_when_the_field_outgrows_the_prior()
    {
        var model = Model.Create(
            Pipe.Eight with
            {
                Prior = Pipe.Eight.Prior with { LogSd = 0.1, ContactSd = 0 },
                Solver = new Solver { Resolution = Resolution.Coarse },
            }
        );
        IEnumerable<string> Warnings(double background)
        {
            var totals = new RunTotals();
            foreach (
                Estimate estimate in Trial.Track(
                    model,
                    Eight.Simulate(new Scenario { Frames = 11, Background = background }, seed: 6)
                )
            )
                totals.Add(estimate);
            return totals.Warnings();
        }

        Assert.DoesNotContain(Warnings(0.2), warning => warning.Contains("fine mesh"));
        Assert.Contains(Warnings(2.5), warning => warning.Contains("fine mesh"));
    }

    [Theory]
    [
        InlineData(SolverKind.Elements, PriorKind.SquaredExponential),
        InlineData(SolverKind.Collocation, PriorKind.SquaredExponential)
    ]
    [InlineData(SolverKind.Elements, PriorKind.Matern), InlineData(SolverKind.Elements, PriorKind.PowerLaw)]
    public void Both_filters_agree_on_both_solvers(SolverKind solver, PriorKind prior)
    {
        Settings settings = Pipe.Eight with
        {
            Rig = new Rig(Pipe.Eight.Rig.Vessel, Pipe.Eight.Rig.Electrodes, Protocol.Reference(8)),
            Noise = new Noise { Relative = 0.02 },
            Prior = Pipe.Eight.Prior with
            {
                Kind = prior,
                LogSd = 0.2,
                VarianceKept = 0.97,
                MedianSiemensPerMetre = null,
            },
            Solver = new Solver
            {
                Kind = solver,
                Resolution = Resolution.Coarse,
                Points = 129,
            },
        };
        Frame frame = new Trial(settings)
            .Simulate(
                new Scenario
                {
                    Frames = 1,
                    Plume = new Plume { Height = 0.4 },
                },
                seed: 1
            )[0]
            .Frame;
        var gaussian = Model.Create(settings, [frame]);
        var particles = Model.Create(
            settings with
            {
                Filter = new Filter
                {
                    Kind = FilterKind.Particle,
                    Particles = 400,
                    Moves = 8,
                },
            },
            [frame]
        );
        var a = gaussian.Image(frame).Posterior;
        var b = particles.Image(frame).Posterior;
        var points = Enumerable
            .Range(0, 12)
            .Select(i => Point.Polar(0.004 * i, i))
            .Select(point => (A: a.At(point.X, point.Y), B: b.At(point.X, point.Y)))
            .ToArray();
        Assert.InRange(points.Select(point => (point.A.LogMean - point.B.LogMean) / point.A.LogSd).Rms(), 0, 0.35);
        Assert.Equal(1, points.Average(point => point.A.LogSd / point.B.LogSd), 0.12);
    }

    [Fact]
    public void A_cached_model_gives_the_same_numbers_and_any_change_misses_the_cache()
    {
        var cache = new MemoryCache();
        double[] Run(Settings settings, int threads) =>
            [
                .. Model
                    .Create(settings, options: new RunOptions { Cache = cache, Threads = threads })
                    .Predict(new Field(-2))
                    .SdVolts,
            ];
        Assert.Equal(EightModel.Predict(new Field(-2)).SdVolts, Run(Pipe.Eight, threads: 1));
        Assert.Equal(
            EightModel.Predict(new Field(-2)).SdVolts,
            Run(Pipe.Eight with { Noise = new Noise { SdVolts = 1 } }, threads: 2)
        );
        Assert.Equal(2, cache.Stores);

        Rig rig = Pipe.Eight.Rig;
        Settings[] others =
        [
            Pipe.Eight with
            {
                Prior = Pipe.Eight.Prior with { LogSd = 0.4 },
            },
            Pipe.Eight with
            {
                Prior = Pipe.Eight.Prior with { ContactOhmSquareMetres = 0.1 },
            },
            Pipe.Eight with
            {
                Solver = new Solver { Resolution = Resolution.Coarse },
            },
            Pipe.Eight with
            {
                Rig = new Rig(rig.Vessel, rig.Electrodes with { FirstAngleDegrees = 10 }, rig.Protocol),
            },
            Pipe.Eight with
            {
                Rig = new Rig(rig.Vessel, rig.Electrodes, Protocol.Reference(8)),
            },
        ];
        Assert.All(others, settings =>
            Assert.Equal(Model.Create(settings).Predict(new Field(-2)).SdVolts, Run(settings, threads: 2))
        );
        Assert.Equal(2 + others.Length, cache.Stores);
    }

    private sealed class MemoryCache : IModelCache
    {
        private readonly Dictionary<string, double[]> _items = [];

        public int Stores { get; private set; }

        public double[]? Load(string key) => _items.GetValueOrDefault(key);

        public void Store(string key, double[] values)
        {
            _items[key] = values;
            Stores = Stores + 1;
        }
    }
}
