using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers.Elements;
using MathNet.Numerics.Statistics;

namespace Gyre.Signals;

/// <summary>
/// The best that any field can do for a frame: a uniform vessel's transfer resistances, changed by a
/// <see cref="FieldAllowance"/> whose strength the evidence chooses. It is fitted to the readings themselves, so that,
/// unlike with <see cref="VesselEvidence"/>, descriptions with different protocols can be compared.
/// </summary>
internal sealed class FieldFit
{
    private const int BroadSteps = 4;
    private const int Choices = 2;
    private const int StepsForEachChoice = 2;
    private const int Renewals = 4;
    private const double LongestLogStep = 1;

    // An error counts relative to its reading, down to this share of the median reading.
    private const double FloorShare = 0.5;

    // The noise counts as a channel error of at most this.
    private const double NoiseShare = 0.05;

    private static readonly double[] ChannelSds = [0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64];
    private static readonly double[] FieldSds = [0.01, 0.1, 0.4, 1];
    private static readonly double[] ObjectSds = [0.03, 0.5, 2];

    private readonly Sighting _frame;
    private readonly FieldAllowance _allowance;
    private readonly int[] _used;
    private readonly double[] _origin;
    private readonly double _floorVolts;
    private readonly double[] _sizes;

    // The allowance's amplitudes, then the offset in volts.
    private readonly double[] _amplitudes;

    /// <param name="frame">The readings.</param>
    /// <param name="allowance">How a field may change them.</param>
    /// <param name="uniform">The vessel's transfer resistances with no amplitude, at any level.</param>
    public FieldFit(Sighting frame, FieldAllowance allowance, double[] uniform)
    {
        _frame = frame;
        _allowance = allowance;
        _used = [.. Enumerable.Range(0, frame.Volts.Length).Where(i => double.IsFinite(frame.Volts[i]))];
        double level = UniformFit.To(frame.Map.Volts(uniform), frame.Volts, 0).AmperesPerSiemensPerMetre;
        _origin = [.. uniform.Select(ohms => level * ohms)];
        double medianVolts = frame.AllVolts.Select(Math.Abs).Where(size => size > 0).Median();
        _floorVolts = double.Hypot(FloorShare * medianVolts, frame.NoiseVolts / NoiseShare);
        _sizes = [.. _used.Select(SizeOf)];
        _amplitudes = new double[allowance.Patterns.Columns + 1];

        Hypothesis chosen = Converge();
        double unexplained = Vectors.SumOfSquares(Residuals(Transfers())) + chosen.Cost(_amplitudes);
        Unexplained = Math.Sqrt(unexplained / _used.Length) * Math.Min(1, LargeReadingsShare());
        LogEvidence = chosen.LogEvidence(unexplained, _used.Length) - _sizes.Sum(Math.Log) + LogEvidenceOfLeftOut();
        OffsetSdVolts = chosen.LastSd;
    }

    /// <summary>
    /// The r.m.s. error of the channels that it takes to explain what no field does: relative to each reading, or to
    /// their r.m.s. if that is less, as it is where stray voltages swamp the smallest.
    /// </summary>
    public double Unexplained { get; }

    /// <summary>The log probability of all the frame's values, up to a constant.</summary>
    public double LogEvidence { get; }

    /// <summary>What is still to be taken off each reading, if the frame may have an offset.</summary>
    public double OffsetVolts => _amplitudes[^1];

    public double OffsetSdVolts { get; }

    /// <summary>
    /// A closer fit in the allowance's own vessel. A large object is far from linear, so the allowance is renewed about
    /// the field that was found, until no more than a share is unexplained.
    /// </summary>
    public FieldFit RenewedUntil(double unexplained)
    {
        FieldFit best = this;
        FieldFit latest = this;
        for (int renewal = 0; renewal < Renewals && best.Unexplained > unexplained; renewal++)
        {
            FieldAllowance nearer = latest._allowance.Towards(latest._amplitudes[..^1]);
            latest = new FieldFit(_frame, nearer, nearer.Origin);
            best = latest.Unexplained < best.Unexplained ? latest : best;
        }
        return best;
    }

    /// <summary>
    /// The error relative to the readings' r.m.s., over that relative to each. Readings on driven electrodes would
    /// outweigh the rest, and contacts explain them, so they are left out.
    /// </summary>
    private double LargeReadingsShare()
    {
        double[] residuals = Residuals(Transfers());
        int[] rows = [.. Enumerable.Range(0, _used.Length).Where(row => !_frame.Protocol.TouchesDrive(_used[row]))];
        if (rows.Length == 0)
            return 1;
        double errorVolts = rows.Select(row => residuals[row] * _sizes[row]).RootMeanSquare();
        return errorVolts / rows.Select(row => _sizes[row]).RootMeanSquare() / residuals.RootMeanSquare();
    }

    // A reading that is far too small must not outweigh all the others.
    private double SizeOf(int reading)
    {
        double expected = _frame.Map.Volts(reading, _origin);
        return double.Hypot(Math.Max(Math.Abs(_frame.Volts[reading]), Math.Abs(expected) / 2), _floorVolts);
    }

    // A value that is left out is known only to within its own size, so a description gains nothing by ignoring it.
    private double LogEvidenceOfLeftOut() =>
        _frame
            .AllVolts.Where((volts, i) => double.IsFinite(volts) && !double.IsFinite(_frame.Volts[i]))
            .Sum(volts => -0.5 - Math.Log(double.Hypot(volts, _floorVolts)));

    private Hypothesis Converge()
    {
        (double Channel, double[] Sds) strength = (0.05, Sds(fieldSd: 0.4, objectSd: 1));
        Hypothesis hypothesis = Step(strength);
        for (int step = 1; step < BroadSteps; step++)
            hypothesis = Step(strength);
        for (int choice = 0; choice < Choices; choice++)
        {
            strength = LikeliestStrength();
            for (int step = 0; step < StepsForEachChoice; step++)
                hypothesis = Step(strength);
        }
        return hypothesis;
    }

    private (double Channel, double[] Sds) LikeliestStrength()
    {
        (Matrix gram, Residual residual) = Linearise();
        IEnumerable<(double Channel, double[] Sds)> strengths =
            from channelSd in ChannelSds
            from fieldSd in FieldSds
            from objectSd in ObjectSds
            select (channelSd, Sds(fieldSd, objectSd));
        return strengths.MaxBy(strength => new Hypothesis(gram, strength.Channel, strength.Sds).LogEvidence(residual));
    }

    // An offset that is not in question has an s.d. too small to matter.
    private double[] Sds(double fieldSd, double objectSd) =>
        [.. _allowance.Sds(fieldSd, objectSd), (_frame.MayHaveOffset ? 10 : 1e-9) * _floorVolts];

    /// <summary>One Gauss–Newton step.</summary>
    private Hypothesis Step((double Channel, double[] Sds) strength)
    {
        (Matrix gram, Residual residual) = Linearise();
        var hypothesis = new Hypothesis(gram, strength.Channel, strength.Sds);
        double[] step = hypothesis.Amplitudes(residual.Overlaps);
        Vectors.AddScaled(step, -1, _amplitudes);
        Vectors.AddScaled(_amplitudes, Math.Min(1, LongestLogStep / LogChanges(step).Max(Math.Abs)), step);
        return hypothesis;
    }

    /// <summary>The linear problem, in the amplitudes themselves, that agrees with the true one at the present ones.</summary>
    private (Matrix Gram, Residual Residual) Linearise()
    {
        double[] transfers = Transfers();
        var slopes = Matrix.Transient(_used.Length, _amplitudes.Length);
        double[] residuals = Residuals(transfers);
        for (int row = 0; row < _used.Length; row++)
        {
            foreach ((int pair, double weight) in _frame.Map[_used[row]])
                Vectors.AddScaled(slopes[row][..^1], weight * transfers[pair] / _sizes[row], _allowance.Patterns[pair]);
            slopes[row][^1] = 1 / _sizes[row];
            residuals[row] += Vectors.Dot(slopes[row], _amplitudes);
        }

        var overlaps = new double[_amplitudes.Length];
        Dense.AddRows(slopes, residuals, overlaps);
        return (slopes.TransposedTimes(slopes), new Residual(_used.Length, Vectors.SumOfSquares(residuals), overlaps));
    }

    private double[] LogChanges(double[] amplitudes)
    {
        var logs = new double[_origin.Length];
        Dense.Apply(_allowance.Patterns, amplitudes.AsSpan(..^1), logs);
        return logs;
    }

    private double[] Transfers() => [.. _origin.Zip(LogChanges(_amplitudes), (volts, log) => volts * Math.Exp(log))];

    private double[] Residuals(double[] transfers) =>
        [.. _used.Zip(_sizes, (i, size) => (_frame.Volts[i] - OffsetVolts - _frame.Map.Volts(i, transfers)) / size)];
}

/// <summary>A frame as one description has it.</summary>
/// <param name="Protocol">What its values are.</param>
/// <param name="Map">Its readings in terms of transfer resistances.</param>
/// <param name="AllVolts">Every value.</param>
/// <param name="Volts">The same with their signs restored, and NaN for those that are left out.</param>
/// <param name="NoiseVolts">The declared noise, or 0.</param>
/// <param name="MayHaveOffset">Whether a constant may have been added to every reading.</param>
internal sealed record Sighting(
    Protocol Protocol,
    TransferMap Map,
    double[] AllVolts,
    double[] Volts,
    double NoiseVolts,
    bool MayHaveOffset
);
