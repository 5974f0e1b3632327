using Gyre.Fields;
using Gyre.Inference;
using Gyre.IO.Formats.Toml;
using Gyre.Signals;
using Gyre.Solvers;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>A key of the rig file that is one value of <see cref="Settings"/>.</summary>
internal sealed record ModelKey(string Name, Func<Settings, object?> Get, Func<Settings, TomlValues, Settings> Read);

/// <summary>The one table that ties those keys to their values, for reading and for recording what was used.</summary>
internal static class ModelKeys
{
    public static IReadOnlyList<ModelKey> All { get; } =
    [
        Number("protocol.current_a", s => s.CurrentAmperes, (s, v) => s with { CurrentAmperes = v }),
        Number(
            "protocol.nominal_current_a",
            s => s.NominalCurrentAmperes,
            (s, v) => s with { NominalCurrentAmperes = v }
        ),
        Number("data.frame_rate_hz", s => s.FrameRateHz, (s, v) => s with { FrameRateHz = v }),
        Flag("data.magnitudes", s => s.Magnitudes, (s, v) => s with { Magnitudes = v }),
        Number("data.full_scale", s => s.FullScaleVolts, (s, v) => s with { FullScaleVolts = v }),
        Choice<CalibrationKind>("data.calibration", s => s.Calibration, (s, v) => s with { Calibration = v }),
        Number("noise.sd", s => s.Noise.SdVolts, (s, v) => s with { Noise = s.Noise with { SdVolts = v } }),
        Number("noise.relative", s => s.Noise.Relative, (s, v) => s with { Noise = s.Noise with { Relative = v } }),
        Number(
            "noise.lasting_share",
            s => s.Noise.LastingShare,
            (s, v) => s with { Noise = s.Noise with { LastingShare = v } }
        ),
        Flag("noise.adaptive", s => s.Noise.Adaptive, (s, v) => s with { Noise = s.Noise with { Adaptive = v } }),
        Choice<PriorKind>("prior.kind", s => s.Prior.Kind, (s, v) => s with { Prior = s.Prior with { Kind = v } }),
        Number(
            "prior.smoothness",
            s => s.Prior.Smoothness,
            (s, v) => s with { Prior = s.Prior with { Smoothness = v } }
        ),
        Number("prior.decay", s => s.Prior.Decay, (s, v) => s with { Prior = s.Prior with { Decay = v } }),
        Number(
            "prior.median_s_per_m",
            s => s.Prior.MedianSiemensPerMetre,
            (s, v) => s with { Prior = s.Prior with { MedianSiemensPerMetre = v } }
        ),
        Number("prior.level_sd", s => s.Prior.LevelSd, (s, v) => s with { Prior = s.Prior with { LevelSd = v } }),
        Number("prior.log_sd", s => s.Prior.LogSd, (s, v) => s with { Prior = s.Prior with { LogSd = v } }),
        Number(
            "prior.least_log_sd",
            s => s.Prior.LeastLogSd,
            (s, v) => s with { Prior = s.Prior with { LeastLogSd = v } }
        ),
        Number(
            "prior.length_m",
            s => s.Prior.LengthMetres,
            (s, v) => s with { Prior = s.Prior with { LengthMetres = v } }
        ),
        Number(
            "prior.length_z_m",
            s => s.Prior.LengthZMetres,
            (s, v) => s with { Prior = s.Prior with { LengthZMetres = v } }
        ),
        Number(
            "prior.variance_kept",
            s => s.Prior.VarianceKept,
            (s, v) => s with { Prior = s.Prior with { VarianceKept = v } }
        ),
        Number(
            "prior.contact_ohm_m2",
            s => s.Prior.ContactOhmSquareMetres,
            (s, v) => s with { Prior = s.Prior with { ContactOhmSquareMetres = v } }
        ),
        Number("prior.contact_sd", s => s.Prior.ContactSd, (s, v) => s with { Prior = s.Prior with { ContactSd = v } }),
        Flag("prior.core", s => s.Prior.Core, (s, v) => s with { Prior = s.Prior with { Core = v } }),
        Choice<DynamicsKind>(
            "dynamics.kind",
            s => s.Dynamics.Kind,
            (s, v) => s with { Dynamics = s.Dynamics with { Kind = v } }
        ),
        Number(
            "dynamics.memory_s",
            s => s.Dynamics.MemorySeconds,
            (s, v) => s with { Dynamics = s.Dynamics with { MemorySeconds = v } }
        ),
        Number(
            "dynamics.variance_per_s",
            s => s.Dynamics.VariancePerSecond,
            (s, v) => s with { Dynamics = s.Dynamics with { VariancePerSecond = v } }
        ),
        Number(
            "dynamics.offset_s",
            s => s.Dynamics.OffsetSeconds,
            (s, v) => s with { Dynamics = s.Dynamics with { OffsetSeconds = v } }
        ),
        Number(
            "dynamics.turns_per_s",
            s => s.Dynamics.TurnsPerSecond,
            (s, v) => s with { Dynamics = s.Dynamics with { TurnsPerSecond = v } }
        ),
        Number(
            "dynamics.axial_speed_m_per_s",
            s => s.Dynamics.AxialSpeedMetresPerSecond,
            (s, v) => s with { Dynamics = s.Dynamics with { AxialSpeedMetresPerSecond = v } }
        ),
        Number(
            "dynamics.first_speed_m_per_s",
            s => s.Dynamics.FirstSpeedMetresPerSecond,
            (s, v) => s with { Dynamics = s.Dynamics with { FirstSpeedMetresPerSecond = v } }
        ),
        Number(
            "dynamics.core_memory_s",
            s => s.Dynamics.CoreMemorySeconds,
            (s, v) => s with { Dynamics = s.Dynamics with { CoreMemorySeconds = v } }
        ),
        Flag("dynamics.jumps", s => s.Dynamics.Jumps, (s, v) => s with { Dynamics = s.Dynamics with { Jumps = v } }),
        Choice<SolverKind>("solver.kind", s => s.Solver.Kind, (s, v) => s with { Solver = s.Solver with { Kind = v } }),
        Flag(
            "solver.model_error",
            s => s.Solver.ModelError,
            (s, v) => s with { Solver = s.Solver with { ModelError = v } }
        ),
        Choice<Resolution>(
            "solver.resolution",
            s => s.Solver.Resolution,
            (s, v) => s with { Solver = s.Solver with { Resolution = v } }
        ),
        Integer("solver.points", s => s.Solver.Points, (s, v) => s with { Solver = s.Solver with { Points = v } }),
        Number(
            "solver.tolerance_v",
            s => s.Solver.ToleranceVolts,
            (s, v) => s with { Solver = s.Solver with { ToleranceVolts = v } }
        ),
        Number(
            "solver.length_m",
            s => s.Solver.LengthMetres,
            (s, v) => s with { Solver = s.Solver with { LengthMetres = v } }
        ),
        Number(
            "solver.amplitude",
            s => s.Solver.AmplitudeSquareVolts,
            (s, v) => s with { Solver = s.Solver with { AmplitudeSquareVolts = v } }
        ),
        Choice<FilterKind>("filter.kind", s => s.Filter.Kind, (s, v) => s with { Filter = s.Filter with { Kind = v } }),
        Integer(
            "filter.particles",
            s => s.Filter.Particles,
            (s, v) => s with { Filter = s.Filter with { Particles = v } }
        ),
        Choice<Sampler>(
            "filter.sampler",
            s => s.Filter.Sampler,
            (s, v) => s with { Filter = s.Filter with { Sampler = v } }
        ),
        Choice<Ladder>(
            "filter.ladder",
            s => s.Filter.Ladder,
            (s, v) => s with { Filter = s.Filter with { Ladder = v } }
        ),
        Integer("filter.stages", s => s.Filter.Stages, (s, v) => s with { Filter = s.Filter with { Stages = v } }),
        Integer("filter.moves", s => s.Filter.Moves, (s, v) => s with { Filter = s.Filter with { Moves = v } }),
        Choice<ProposalCentre>(
            "filter.proposal",
            s => s.Filter.Proposal,
            (s, v) => s with { Filter = s.Filter with { Proposal = v } }
        ),
        Number(
            "filter.resample_below",
            s => s.Filter.ResampleBelow,
            (s, v) => s with { Filter = s.Filter with { ResampleBelow = v } }
        ),
        Number(
            "filter.ancestor_pull",
            s => s.Filter.AncestorPull,
            (s, v) => s with { Filter = s.Filter with { AncestorPull = v } }
        ),
        Number(
            "filter.renew_beyond",
            s => s.Filter.RenewBeyond,
            (s, v) => s with { Filter = s.Filter with { RenewBeyond = v } }
        ),
        Number(
            "indices.liquid_s_per_m",
            s => s.Indices.LiquidSiemensPerMetre,
            (s, v) => s with { Indices = s.Indices with { LiquidSiemensPerMetre = v } }
        ),
        Number(
            "sensor.stale_s",
            s => s.Sensor.StaleSeconds,
            (s, v) => s with { Sensor = s.Sensor with { StaleSeconds = v } }
        ),
        Number("sensor.misfit", s => s.Sensor.Misfit, (s, v) => s with { Sensor = s.Sensor with { Misfit = v } }),
        Integer(
            "sensor.hold_frames",
            s => s.Sensor.HoldFrames,
            (s, v) => s with { Sensor = s.Sensor with { HoldFrames = v } }
        ),
    ];

    private static ModelKey Number(string name, Func<Settings, double?> get, Func<Settings, double, Settings> set) =>
        new(name, s => get(s), (s, values) => values.Number(name) is { } value ? set(s, value) : s);

    private static ModelKey Integer(string name, Func<Settings, int?> get, Func<Settings, int, Settings> set) =>
        new(name, s => get(s), (s, values) => values.Integer(name) is { } value ? set(s, value) : s);

    private static ModelKey Flag(string name, Func<Settings, bool?> get, Func<Settings, bool, Settings> set) =>
        new(name, s => get(s), (s, values) => values.Flag(name) is { } value ? set(s, value) : s);

    private static ModelKey Choice<T>(string name, Func<Settings, T?> get, Func<Settings, T, Settings> set)
        where T : struct, Enum =>
        new(
            name,
            s => get(s) is { } choice ? TomlValues.WordFor(choice) : null,
            (s, values) => values.Choice<T>(name) is { } value ? set(s, value) : s
        );
}
