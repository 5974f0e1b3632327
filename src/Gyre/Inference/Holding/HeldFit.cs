using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Fits a frame with a gain that was made earlier. Each step solves the true readings, so only the way to the answer
/// is approximate: x ← prior mean + gain·(residual at x + J·(x − prior mean)).
/// </summary>
internal sealed class HeldFit
{
    private const int MostSolves = 3;

    // In posterior s.d.: the mean square error that the last step may leave, as it is not checked.
    private const double ErrorLeft = 0.25;

    // The share of a step's squared length that is taken to be wrong, until two steps have shown it.
    private const double FirstShareLeft = 0.1;

    // Steps that shrink more slowly than this are not settling.
    private const double MostShareLeft = 0.5;

    private readonly Gain _gain;
    private readonly double[] _priorMean;
    private readonly IHoldableLikelihood _likelihood;
    private readonly double[] _residual;

    // J·(the state that is solved − the prior mean), and the same for the mean.
    private double[] _solvedChange;
    private double[] _meanChange = [];

    // The last step's move along the root's rows, and that of the state that is solved, if it came from a step.
    private double[] _amplitudes = [];
    private double[]? _solvedAmplitudes;
    private double _shareLeft = FirstShareLeft;

    /// <summary>Takes the first step, from a state that has been solved already.</summary>
    public HeldFit(Gain gain, double[] priorMean, double[] start, IHoldableLikelihood likelihood)
    {
        _gain = gain;
        _priorMean = priorMean;
        _likelihood = likelihood;
        _residual = new double[gain.Jacobian.Rows];
        SolvedAt = start;
        _solvedChange = ChangeAt(start);
        Step();
    }

    public double[] Mean { get; private set; } = [];

    /// <summary>The state, a small step from the mean, that was solved last.</summary>
    public double[] SolvedAt { get; private set; }

    public double LogEvidence { get; private set; }

    /// <summary>As <see cref="GaussianFit.ChiSquare"/>.</summary>
    public double ChiSquare { get; private set; }

    public bool IsSurprising { get; private set; }

    /// <summary>The last step's squared length, in posterior s.d.</summary>
    public double Length { get; private set; }

    public int Solves { get; private set; } = 1;

    private bool IsSettled => _shareLeft * Length <= ErrorLeft * Math.Min(Mean.Length, _likelihood.ReadingCount);

    /// <summary>Steps on until little is left. False if the steps fail, do not shrink, or leave the gain's reach.</summary>
    public bool TrySettle(Func<double[], bool> isInReach)
    {
        for (int solves = 0; double.IsFinite(LogEvidence) && isInReach(Mean); solves++)
        {
            if (IsSettled)
                return true;
            if (solves == MostSolves || _shareLeft > MostShareLeft)
                return false;

            double lastLength = Length;
            SolvedAt = Mean;
            _solvedChange = _meanChange;
            _solvedAmplitudes = _amplitudes;
            Solves++;
            Step();
            _shareLeft = Length / lastLength;
        }

        return false;
    }

    /// <summary>Takes the step from the state that was solved last, as after a small change to the likelihood.</summary>
    public void Step()
    {
        Fit fit = _likelihood.WriteResidual(SolvedAt, _residual);
        double unexplainable = fit.ChiSquare - Vectors.SumOfSquares(_residual);
        double[] innovation = _residual;
        Vectors.AddScaled(innovation, 1, _solvedChange);

        var gradient = new double[_priorMean.Length];
        var heldAmplitudes = new double[_gain.HeldRows.Rows];
        _amplitudes = new double[_gain.FreeRows.Rows];
        Dense.AddRows(_gain.Jacobian, innovation, gradient);
        Dense.Apply(_gain.FreeRows, gradient, _amplitudes);
        Dense.Apply(_gain.HeldRows, gradient, heldAmplitudes);
        Mean = [.. _priorMean];
        Dense.AddRows(_gain.FreeRows, _amplitudes, Mean);
        _meanChange = ChangeAt(Mean);

        // The least that the squared residuals and the squared move from the prior can add up to.
        double least = Vectors.SumOfSquares(innovation) - Vectors.SumOfSquares(_amplitudes);
        double moved = least - Vectors.SquaredDistance(innovation, _meanChange);
        ChiSquare = Math.Max(0, unexplainable + least - Vectors.SumOfSquares(heldAmplitudes));
        LogEvidence = fit.LogLikelihood + (0.5 * (fit.ChiSquare - ChiSquare)) - _gain.LogDeterminant;
        IsSurprising = Gain.IsSurprising(moved, _gain.Informed);
        Length = _solvedAmplitudes is null
            ? Vectors.SquaredDistance(_meanChange, _solvedChange) + Math.Max(0, moved)
            : Vectors.SquaredDistance(_amplitudes, _solvedAmplitudes);
    }

    private double[] ChangeAt(double[] state)
    {
        double[] move = [.. state];
        var change = new double[_residual.Length];
        Vectors.AddScaled(move, -1, _priorMean);
        Dense.Apply(_gain.Jacobian, move, change);
        return change;
    }
}
