namespace Gyre.Inference;

/// <summary>Tells whether two frames' readings are weighed alike, so that one gain serves both.</summary>
/// <param name="Readings">A number that changes when other readings are left out.</param>
/// <param name="LogSd">The mean logarithm of their s.d., up to a constant.</param>
internal readonly record struct Weighting(double Readings, double LogSd);

/// <summary>A likelihood that is a sum of squares, and can give its residuals without their derivatives.</summary>
internal interface IHoldableLikelihood : ILikelihood
{
    Weighting Weighting { get; }

    /// <summary>
    /// Writes the readings less those of a state: one for each row of a <see cref="Linearisation.Jacobian"/>, and in
    /// its units. It is for one thread.
    /// </summary>
    Fit WriteResidual(ReadOnlySpan<double> state, Span<double> residual);
}
