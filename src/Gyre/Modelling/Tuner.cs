using Gyre.Fields;
using Gyre.Inference;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;

namespace Gyre;

/// <summary>
/// Chooses settings by the evidence: the probability that the Gaussian filter gave each frame before seeing it.
/// </summary>
public static class Tuner
{
    private const int Rounds = 2;
    private const int NoiseFrames = 4;

    // A swirl must earn its extra freedom.
    private const double SwirlLogOdds = 5;

    // Far below any fitted frame's evidence, but finite, so that one frame that nothing fits does not blind the search.
    private const double FailedFrame = -1e9;

    // The ratios between the values that a search tries first.
    private const double CoarseFactor = 2;
    private const double FineFactor = 1.3;
    private const double NoiseFactor = 2.5;

    /// <summary>
    /// Maximises the evidence of some frames over the noise, the pace of change, the prior's s.d. and length, and any
    /// collocation kernel.
    /// </summary>
    /// <param name="model">Where to start.</param>
    /// <param name="frames">Frames in order.</param>
    /// <param name="trySwirl">Whether reverting dynamics may give way to a swirl.</param>
    /// <param name="progress">Told the share of the work done.</param>
    /// <param name="cancellation">Abandons the search.</param>
    public static Model Tune(
        Model model,
        IReadOnlyList<Frame> frames,
        bool trySwirl = false,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        double Evidence(Model candidate) => LogEvidence(candidate, frames, cancellation);

        // The search finds one s.d. for all the frames, and the pace at which they truly change.
        double? lastingShare = model.Settings.Noise.LastingShare;
        model = model.With(
            model.Settings with
            {
                Prior = model.Settings.Prior with { LeastLogSd = null },
                Noise = model.Settings.Noise with { LastingShare = null },
            },
            keepParts: true
        );
        Func<Model, Func<Model, double>, double, Model>[] searches =
            frames.Count > 1 ? [BestNoise, BestPace, BestLogSd, BestLength] : [BestNoise, BestLogSd, BestLength];
        for (int round = 0; round < Rounds; round++)
        {
            foreach ((int i, var search) in searches.Index())
            {
                model = search(model, Evidence, round == 0 ? CoarseFactor : FineFactor);
                progress?.Report(((round * searches.Length) + i + 1.0) / (Rounds * searches.Length));
            }
            if (round == 0 && trySwirl && frames.Count > 2)
                model = SwirlIfBetter(model, Evidence);
        }
        if (model.Settings.Solver.Kind == SolverKind.Collocation)
            model = FitKernel(model, frames, cancellation);
        model = BestNoise(model, Evidence, FineFactor);
        return model.With(
            model.Settings with
            {
                Noise = model.Settings.Noise with { LastingShare = lastingShare },
            },
            keepParts: true
        );
    }

    /// <summary>
    /// Empirical Bayes for the collocation solver: maximises the evidence of some frames over its kernel's length and
    /// amplitude.
    /// </summary>
    /// <exception cref="ArgumentException">The model has another solver.</exception>
    public static Model FitKernel(Model model, IReadOnlyList<Frame> frames, CancellationToken cancellation = default)
    {
        Solver solver = model.Settings.Solver;
        if (
            solver
            is not { Kind: SolverKind.Collocation, LengthMetres: { } length, AmplitudeSquareVolts: { } amplitude }
        )
            throw new ArgumentException("Only the collocation solver has a kernel.", nameof(model));

        // Σ swings by decades with the length, so each length is judged at its own best amplitude.
        (Model Model, double LogEvidence) best = (model, double.NegativeInfinity);
        double Evidence(double tried, double variance)
        {
            try
            {
                Solver changed = solver with
                {
                    LengthMetres = Search.Rounded(tried, 3),
                    AmplitudeSquareVolts = Rounded(variance),
                };
                Model candidate = model.With(model.Settings with { Solver = changed });
                double evidence = LogEvidence(candidate, frames, cancellation);
                if (evidence > best.LogEvidence)
                    best = (candidate, evidence);
                return evidence;
            }
            catch (SettingException)
            {
                // A greedy design may not reach its tolerance with this kernel.
                return double.NaN;
            }
        }

        double EvidenceAtBestAmplitude(double tried) =>
            Search
                .Maximise(variance => Evidence(tried, variance), amplitude, 3, amplitude / 1e4, amplitude * 1e4)
                .Value;

        double size = model.Settings.Rig.Vessel.SizeMetres;
        Search.Maximise(EvidenceAtBestAmplitude, length, 1.15, 0.05 * size, size);
        return best.Model;
    }

    /// <summary>
    /// The summed log evidence of frames under the Gaussian filter. A frame that can't be fitted counts as −10⁹.
    /// </summary>
    public static double LogEvidence(Model model, IEnumerable<Frame> frames, CancellationToken cancellation = default)
    {
        var tracker = new Tracker(
            model,
            model.Dynamics.Initial,
            new Filter { RenewBeyond = 0, IsForEvidence = true },
            new RunOptions()
        );
        return frames.Sum(frame => tracker.Update(frame, cancellation).Step?.LogEvidence ?? FailedFrame);
    }

    /// <summary>
    /// Estimates the noise if it was not declared. The evidence, if asked for, is that of the first frames taken one by
    /// one.
    /// </summary>
    internal static (Model Model, double LogEvidence) WithNoise(
        Model model,
        Noise declared,
        IReadOnlyList<Frame> frames,
        bool compare,
        CancellationToken cancellation
    )
    {
        // One by one, so that what the model can't fit counts as noise and can't hide in the dynamics.
        double Evidence(Model candidate) => LogEvidence(candidate, frames.Take(NoiseFrames), cancellation);
        Model still = Still(model);
        if (!declared.IsDeclared && frames.Count > 0)
            still = BestNoise(Fittable(still, frames[0], cancellation), Evidence, NoiseFactor);
        Noise noise = still.Settings.Noise with { Adaptive = model.Settings.Noise.Adaptive };
        if (!declared.IsDeclared && frames.Count > 0 && model.Settings.Rig.IsVolume)
            noise = noise with { SdVolts = Math.Max(noise.SdVolts!.Value, LeastNoiseOf(model, frames[0])) };
        Model tuned = model.With(model.Settings with { Noise = noise }, keepParts: true);
        return (tuned, compare ? Evidence(still) : 0);
    }

    /// <summary>Estimates how much of an estimated noise is channel error.</summary>
    internal static Model WithLastingShare(
        Model model,
        Noise declared,
        IReadOnlyList<Frame> frames,
        CancellationToken cancellation
    )
    {
        if (
            declared.IsDeclared
            || declared.LastingShare is not null
            || frames.Count == 0
            || model.Settings.Solver.Kind != SolverKind.Elements
        )
            return model;
        Model still = Still(model);
        var tracker = new Tracker(still, still.Dynamics.Static, new Filter(), new RunOptions());
        double[]? ResidualOf(Frame frame) =>
            tracker.Update(frame, cancellation).Step is null ? null : tracker.ResidualVolts();
        double share = ChannelError.LastingShare(
            frames.Count > 1 ? [.. frames.Take(NoiseFrames).Select(ResidualOf).OfType<double[]>()] : []
        );
        return model.With(
            model.Settings with
            {
                Noise = model.Settings.Noise with { LastingShare = share },
            },
            keepParts: true
        );
    }

    /// <summary>The model that takes each frame alone, at its own noise.</summary>
    internal static Model Still(Model model) =>
        model.With(
            model.Settings with
            {
                Dynamics = new Dynamics { Kind = DynamicsKind.None },
                Noise = model.Settings.Noise with { Adaptive = false },
            },
            keepParts: true
        );

    /// <summary>
    /// Estimates how uneven the liquid round a core is, if that was not declared. It decides how well the core's size
    /// can be known.
    /// </summary>
    internal static Model WithBackground(
        Model model,
        Prior declared,
        IReadOnlyList<Frame> frames,
        CancellationToken cancellation
    )
    {
        if (!declared.Core || declared.LogSd is not null || frames.Count == 0)
            return model;
        Model still = WithDynamics(model, new Dynamics { Kind = DynamicsKind.None });
        still = Best(
            still,
            candidate => LogEvidence(candidate, frames.Take(1), cancellation),
            model.Settings.Prior.LogSd!.Value,
            factor: 2,
            least: 0.02,
            most: 1,
            keepParts: false,
            (settings, sd) => settings with { Prior = settings.Prior with { LogSd = Rounded(sd) } }
        );
        return model.With(model.Settings with { Prior = still.Settings.Prior });
    }

    /// <summary>Estimates how fast the field changes, if that was not declared.</summary>
    internal static Model WithPace(
        Model model,
        Dynamics declared,
        IReadOnlyList<Frame> frames,
        CancellationToken cancellation
    )
    {
        bool needsPace =
            declared.Kind == DynamicsKind.Brownian
                ? declared.VariancePerSecond is null
                : declared.MemorySeconds is null;
        if (!needsPace || frames.Count < 3)
            return model;

        // Without jumps, which would explain the lively frames away and leave a memory too long for what the electrodes
        // can't see.
        Model steady = model.With(
            model.Settings with
            {
                Dynamics = model.Settings.Dynamics with { Jumps = false },
                Noise = model.Settings.Noise with { LastingShare = null },
            },
            keepParts: true
        );
        steady = BestPace(steady, candidate => LogEvidence(candidate, frames, cancellation), CoarseFactor);
        return WithDynamics(model, steady.Settings.Dynamics with { Jumps = model.Settings.Dynamics.Jumps });
    }

    /// <summary>
    /// The model with noise enough for a frame to be fitted. Far too little makes fits slow or fail, and a search among
    /// failures has no slope to follow.
    /// </summary>
    private static Model Fittable(Model model, Frame frame, CancellationToken cancellation)
    {
        const double Factor = NoiseFactor * NoiseFactor;
        Model Noisier(Model quiet) =>
            quiet.With(
                quiet.Settings with
                {
                    Noise = quiet.Settings.Noise with { SdVolts = Factor * quiet.Settings.Noise.SdVolts },
                },
                keepParts: true
            );

        for (int tries = 0; tries < 3; tries++)
        {
            var tracker = new Tracker(model, model.Dynamics.Static, new Filter(), new RunOptions());
            if (tracker.Update(frame, cancellation).Step?.Misfit < NoiseFactor)
                break;
            model = Noisier(model);
        }
        return model;
    }

    // In a lively volume the solver's error hides the noise, which would matter once the field calms down.
    private static double LeastNoiseOf(Model model, Frame frame)
    {
        const double Share = 5e-4;
        double[] volts = model.CreatePreparer().Prepare(frame).Frame.Volts.ToArray();
        return Search.Rounded(
            Share * Math.Sqrt(volts.Where(double.IsFinite).DefaultIfEmpty().Average(value => value * value))
        );
    }

    private static Model WithDynamics(Model model, Dynamics dynamics) =>
        model.With(model.Settings with { Dynamics = dynamics }, keepParts: true);

    private static Model SwirlIfBetter(Model model, Func<Model, double> evidence)
    {
        Settings settings = model.Settings;
        if (
            settings
            is not {
                Dynamics.Kind: DynamicsKind.Reverting,
                Rig: { IsVolume: false, Vessel: EllipticVessel { IsCircle: true } }
            }
        )
            return model;
        Model swirl = model.With(settings with { Dynamics = settings.Dynamics with { Kind = DynamicsKind.Swirl } });
        return evidence(swirl) > evidence(model) + SwirlLogOdds ? swirl : model;
    }

    private static Model BestNoise(Model model, Func<Model, double> evidence, double factor)
    {
        Noise noise = model.Settings.Noise;
        Settings Scaled(Settings settings, double scale) =>
            settings with
            {
                Noise = noise with
                {
                    SdVolts = Rounded(scale * noise.SdVolts),
                    Relative = Rounded(scale * noise.Relative),
                },
            };

        double most = Math.Min(500, 1 / (noise.Relative ?? 0));
        return Best(model, evidence, start: 1, factor, least: 0.005, most, keepParts: true, Scaled);
    }

    private static Model BestPace(Model model, Func<Model, double> evidence, double factor)
    {
        Dynamics dynamics = model.Settings.Dynamics;
        double period = model.FramePeriodSeconds;
        return dynamics.Kind switch
        {
            DynamicsKind.None => model,
            DynamicsKind.Brownian => Best(
                model,
                evidence,
                dynamics.VariancePerSecond!.Value,
                factor * factor,
                least: 1e-7 / period,
                most: 1 / period,
                keepParts: true,
                (settings, variance) =>
                    settings with
                    {
                        Dynamics = dynamics with { VariancePerSecond = Rounded(variance) },
                    }
            ),
            _ => Best(
                model,
                evidence,
                dynamics.MemorySeconds!.Value,
                factor * factor,
                least: 0.3 * period,
                most: 2000 * period,
                keepParts: true,
                (settings, memory) => settings with { Dynamics = dynamics with { MemorySeconds = Rounded(memory) } }
            ),
        };
    }

    // The memory moves with the variance, which keeps the change from frame to frame: that is what the frames fix best.
    private static Model BestLogSd(Model model, Func<Model, double> evidence, double factor)
    {
        if (model.Settings.Dynamics.Kind == DynamicsKind.Brownian)
            return model;

        double start = model.Settings.Prior.LogSd!.Value;
        Settings WithSd(Settings settings, double sd)
        {
            double? memory = Rounded(settings.Dynamics.MemorySeconds * sd * sd / (start * start));
            return settings with
            {
                Prior = settings.Prior with { LogSd = Rounded(sd) },
                Dynamics = settings.Dynamics with { MemorySeconds = memory },
            };
        }

        return Best(model, evidence, start, factor, least: 0.01, most: 2, keepParts: false, WithSd);
    }

    private static Model BestLength(Model model, Func<Model, double> evidence, double factor)
    {
        double size = model.Settings.Rig.Vessel.SizeMetres;
        return Best(
            model,
            evidence,
            model.Settings.Prior.LengthMetres!.Value,
            Math.Sqrt(factor),
            least: 0.12 * size,
            most: 2 * size,
            keepParts: false,
            (settings, length) => settings with { Prior = settings.Prior with { LengthMetres = Rounded(length) } }
        );
    }

    private static Model Best(
        Model model,
        Func<Model, double> evidence,
        double start,
        double factor,
        double least,
        double most,
        bool keepParts,
        Func<Settings, double, Settings> change
    )
    {
        Model At(double value) => model.With(change(model.Settings, value), keepParts);
        return At(Search.Maximise(value => evidence(At(value)), start, factor, least, most).At);
    }

    private static double? Rounded(double? value) => value is { } given ? Search.Rounded(given) : null;
}
