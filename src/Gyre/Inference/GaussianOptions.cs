namespace Gyre.Inference;

/// <summary>
/// What the Gaussian filter does beyond the textbook. A linearised filter reads the size of each frame's change as news
/// about whatever sets the sensor's gain, and so grows sure of things that it can't see; holding coordinates and realigning stop
/// that.
/// </summary>
internal sealed record GaussianOptions
{
    /// <summary>Whether a frame may change far more than the dynamics say, where its readings demand it.</summary>
    public bool AllowJumps { get; init; }

    /// <summary>
    /// How many of the last coordinates keep the distribution that the first frame gave them, while their uncertainty
    /// still counts (Schmidt's filter).
    /// </summary>
    public int HeldCoordinates { get; init; }

    /// <summary>
    /// How the prior is sheared as the derivatives change, so that what the readings could not see before stays
    /// unseen.
    /// </summary>
    public Realign Realign { get; init; }

    /// <summary>
    /// How far a second state is from a first, where 1 is as far as the derivatives there will do. Null renews them at
    /// every step.
    /// </summary>
    public Func<double[], double[], double>? Reaches { get; init; }
}
