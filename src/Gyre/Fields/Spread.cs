namespace Gyre.Fields;

/// <summary>How uneven a field is, in units of the prior's <c>log_sd</c>.</summary>
/// <param name="Allowed">The s.d. that the belief gives to what the electrodes can't see.</param>
/// <param name="Shown">The s.d. that explains what they see now.</param>
/// <param name="Usual">The same over the last few memories.</param>
internal readonly record struct Spread(double Allowed, double Shown, double Usual)
{
    // Room for the error in what has been shown.
    private const double ForecastMargin = 1.5;

    /// <summary>That of the prior itself.</summary>
    public static Spread Full { get; } = new(1, 1, 1);

    /// <summary>What was allowed when the covariance was last worked out.</summary>
    public double AllowedByGain { get; init; } = Allowed;

    /// <summary>What a forecast returns to.</summary>
    public double Expected => Math.Min(Allowed, ForecastMargin * Math.Max(Shown, Usual));
}

/// <summary>What one step of the dynamics does to the field's spread.</summary>
/// <param name="FreshSd">The s.d. of the field that replaces what fades, in units of the prior's.</param>
/// <param name="Widening">Variance that is added to each term before the step.</param>
/// <param name="LeastAge">The step counts as at least this many memories.</param>
internal readonly record struct Renewal(double FreshSd, double Widening = 0, double LeastAge = 0)
{
    /// <summary>The dynamics as declared.</summary>
    public static Renewal Plain { get; } = new(FreshSd: 1);

    /// <summary>The s.d. of an unseen term after a step that keeps a share of each.</summary>
    public double SdAfter(double sd, double kept) => Math.Sqrt((kept * kept * sd * sd) + Variance(kept));

    /// <summary>The variance that the step adds to each term.</summary>
    public double Variance(double kept) => ((1 - (kept * kept)) * FreshSd * FreshSd) + (kept * kept * Widening);
}
