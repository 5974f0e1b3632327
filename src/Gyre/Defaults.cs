using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;
using Gyre.Solvers.Collocation;

namespace Gyre;

/// <summary>Fills in every setting that was left out, from the rig's size and from one frame. <see cref="Tuner"/> then improves the noise and the pace.</summary>
internal static class Defaults
{
    private const double NominalAmperes = 1e-3, UsualNoise = 0.002, UsualMemoryFrames = 20;

    public static Settings Complete(Settings settings, ModelParts parts, Frame? first, double framePeriodSeconds)
    {
        settings = WithLevel(settings with { Solver = SolverOf(settings), Prior = PriorOf(settings) }, parts, first);
        double volts = TypicalVolts(settings, parts, first);
        return settings with
        {
            Noise = settings.Noise.IsDeclared
                ? settings.Noise with { Adaptive = settings.Noise.Adaptive ?? false }
                : new Noise { SdVolts = Search.Rounded(UsualNoise * volts), Adaptive = settings.Noise.Adaptive ?? true },
            Dynamics = DynamicsOf(settings, framePeriodSeconds),

            // The paper's amplitude is the square of 0.4 times its readings.
            Solver = settings.Solver.Kind == SolverKind.Collocation
                ? settings.Solver with { AmplitudeSquareVolts = settings.Solver.AmplitudeSquareVolts ?? Search.Rounded(0.16 * volts * volts) }
                : settings.Solver,
        };
    }

    /// <summary>The r.m.s. of a frame's usable readings, or of a uniform vessel's.</summary>
    public static double TypicalVolts(Settings settings, ModelParts parts, Frame? frame)
    {
        Electrodes electrodes = settings.Rig.Electrodes;
        double[] volts = frame?.Volts.ToArray() ?? [.. parts.UniformVolts(settings, Vectors.Filled(electrodes.Count, UniformFit.UsualContact * (electrodes.WidthMetres ?? 0)))
            .Select(value => value * settings.AssumedCurrentAmperes / settings.Prior.MedianSiemensPerMetre!.Value)];
        return Math.Sqrt(volts.Where((value, i) => settings.Rig.Protocol.Readings[i].IsUsed && double.IsFinite(value)).Average(value => value * value));
    }

    private static Solver SolverOf(Settings settings)
    {
        if (settings.Solver.Kind != SolverKind.Collocation)
            return settings.Solver;

        // The paper's length, shortened where points on the wall would be too close for it.
        CollocationDesign design = CollocationDesign.Rings(settings.Rig, settings.Solver.Points ?? 209);
        double length = 0.211 * Math.Min(1, 48.0 / (design.Wall.Length + design.Electrodes.Length)) * settings.Rig.Vessel.SizeMetres;
        return settings.Solver with { Points = design.Count, LengthMetres = settings.Solver.LengthMetres ?? Search.Rounded(length, 3) };
    }

    private static Prior PriorOf(Settings settings)
    {
        (Prior prior, bool elements) = (settings.Prior, settings.Solver.Kind == SolverKind.Elements);
        return prior with
        {
            LevelSd = prior.LevelSd ?? 0.5,
            LogSd = prior.LogSd ?? 0.5,
            LengthMetres = prior.LengthMetres ?? Search.Rounded(0.3 * settings.Rig.Vessel.SizeMetres, 3),
            Smoothness = prior.Kind == PriorKind.Matern ? prior.Smoothness ?? 1.5 : null,
            Decay = prior.Kind == PriorKind.PowerLaw ? prior.Decay ?? 1 : null,
            ContactSd = elements && settings.Rig.Electrodes.ContactsOhmSquareMetres is null ? prior.ContactSd ?? 0.5 : null,

            // More electrodes see finer terms. The element solver counts the rest in its error.
            VarianceKept = prior.VarianceKept ?? (!elements || prior.Kind != PriorKind.SquaredExponential ? 0.999 : settings.Rig.Electrodes.Count < 12 ? 0.9999 : 0.99999),
        };
    }

    private static Settings WithLevel(Settings settings, ModelParts parts, Frame? first)
    {
        Prior prior = settings.Prior;
        bool needsCurrent = settings.CurrentAmperes is null && settings.NominalCurrentAmperes is null, needsContact = prior.ContactSd is not null && prior.ContactOhmSquareMetres is null;
        UniformFit? fit = first is not null && (needsCurrent || needsContact || prior.MedianSiemensPerMetre is null) ? UniformFit.Of(parts, settings, first.Volts) : null;
        if (fit is { AmperesPerSiemensPerMetre: not > 0 })
        {
            throw new SettingException("data.scale",
                $"the readings of frame {first!.Number} have the opposite sign to a vessel's, or no likeness to one. Try scale = -1 under [data], and check [protocol].{(settings.Solver.Kind == SolverKind.Collocation ? " The collocation solver needs readings on driven electrodes." : "")}");
        }

        double median = prior.MedianSiemensPerMetre ?? (fit is null || needsCurrent ? 1 : Search.Rounded(settings.AssumedCurrentAmperes / fit.AmperesPerSiemensPerMetre));
        double contactMetres = fit?.ContactMetres ?? (UniformFit.UsualContact * (settings.Rig.Electrodes.WidthMetres ?? 0));
        return settings with
        {
            NominalCurrentAmperes = !needsCurrent ? settings.NominalCurrentAmperes : fit is null ? NominalAmperes : Search.Rounded(median * fit.AmperesPerSiemensPerMetre, 4),
            Prior = prior with { MedianSiemensPerMetre = median, ContactOhmSquareMetres = needsContact ? Search.Rounded(contactMetres / median) : prior.ContactOhmSquareMetres },
        };
    }

    private static Dynamics DynamicsOf(Settings settings, double framePeriodSeconds)
    {
        Dynamics dynamics = settings.Dynamics;
        double memory = UsualMemoryFrames * framePeriodSeconds;
        return dynamics.Kind switch
        {
            DynamicsKind.None => dynamics,
            DynamicsKind.Brownian => dynamics with
            {
                VariancePerSecond = dynamics.VariancePerSecond ?? Search.Rounded(2 * Math.Pow(settings.Prior.LogSd!.Value, 2) / memory),
                OffsetSeconds = dynamics.OffsetSeconds ?? (dynamics.VariancePerSecond is null ? Search.Rounded(memory / 2) : 0),
                Jumps = dynamics.Jumps ?? dynamics.VariancePerSecond is null,
            },
            _ => dynamics with { MemorySeconds = dynamics.MemorySeconds ?? Search.Rounded(memory), Jumps = dynamics.Jumps ?? true },
        };
    }
}
