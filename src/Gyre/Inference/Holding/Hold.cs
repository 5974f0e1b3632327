namespace Gyre.Inference;

/// <summary>What the Gaussian filter keeps from its last renewal, and for how long it has.</summary>
/// <param name="Gain">The gain.</param>
/// <param name="DerivativesAt">The state at which its derivatives were taken.</param>
/// <param name="Weighting">That of the frame that it was made for.</param>
/// <param name="Step">The mean of the steps since; null if they mix the coordinates.</param>
internal sealed record Hold(Gain Gain, double[] DerivativesAt, Weighting Weighting, StillStep? Step)
{
    // The factors by which the steps' noise may stray before a gain stops serving, and before it is far from steady.
    private const double StepTolerance = 1.2;
    private const double UnsettlingFactor = 2;

    // A variance that is still settling goes as 1/t at most, so holding it for t/8 leaves it within an eighth.
    private const int SettledPerHeld = 8;
    private const int MostFrames = 64;

    // A steady covariance changes little in a few frames, so these may wait for a later renewal to count them.
    private const int MostPutOff = 12;

    /// <summary>The frames that have used a held gain, and that the covariance has yet to count.</summary>
    public int Frames { get; init; }

    /// <summary>The frames since the covariance was last upset: by the start, a jump, or other readings or steps.</summary>
    public long SettledFrames { get; init; }

    /// <summary>Whether the gain is to be made again at the next frame, whatever that is like.</summary>
    public bool IsExpired { get; init; }

    /// <summary>Whether the gain will do for a frame, and not only its derivatives.</summary>
    public bool Serves(Weighting weighting, StillStep? step) =>
        !IsExpired
        && weighting == Weighting
        && Frames < Math.Min(MostFrames, SettledFrames / SettledPerHeld)
        && step is not null
        && Step?.IsWithin(StepTolerance, step) == true;

    /// <summary>The same after one more frame has used the gain.</summary>
    public Hold After(StillStep step) =>
        this with
        {
            Step = Step!.Towards(step, share: 1.0 / (Frames + 2)),
            Frames = Frames + 1,
            SettledFrames = SettledFrames + 1,
        };

    /// <summary>Whether a renewal may leave <see cref="Frames"/> to a later one.</summary>
    public bool MayPutOff(Weighting weighting, StillStep? step) =>
        !IsExpired && 2 * Frames < SettledFrames / SettledPerHeld && Frames <= MostPutOff && IsLike(weighting, step);

    /// <summary>The hold that follows this one with a new gain.</summary>
    public Hold Renewed(Hold next) =>
        next with
        {
            SettledFrames = IsLike(next.Weighting, next.Step) ? SettledFrames + 1 : 0,
        };

    private bool IsLike(Weighting weighting, StillStep? step) =>
        weighting.Readings == Weighting.Readings
        && 2 * Math.Abs(weighting.LogSd - Weighting.LogSd) < Math.Log(UnsettlingFactor)
        && step is not null
        && Step?.IsWithin(UnsettlingFactor, step) == true;
}
