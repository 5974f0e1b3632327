using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// The Laplace approximation to a Gaussian prior times a likelihood, by Gauss–Newton steps with a line search. With the
/// state written as mean + z·R, the posterior precision of z is I + (J·Rᵀ)ᵀ(J·Rᵀ) = UᵀU, so the posterior's root is
/// U⁻ᵀR. It is refilled in place.
/// </summary>
internal sealed class GaussianFit(int dimension)
{
    private const int MostIterations = 80;
    private const int MostShortenings = 10;
    private const int MostStaleShortenings = 2;

    // The fit ends with a step that is not checked. In posterior s.d.: the mean square error that it may leave, and
    // the mean square length up to which it is trusted to leave less than itself.
    private const double ErrorLeft = 0.05;
    private const double LongestLastStep = 2;

    // Far from the answer the linear model is poor, so the likelihood is tempered down to these squared misfits.
    private const double TrustedFromAfar = 30;
    private const double TrustedNearby = 3000;

    private readonly Matrix _rootColumns = new(dimension, dimension);

    // The root of the last frame's posterior, moved to this frame, and room for a covariance.
    private readonly Matrix _carried = new(dimension, dimension);
    private readonly Matrix _covariance = new(dimension, dimension);
    private readonly Matrix _factor = new(dimension, dimension);
    private readonly Linearisation _linear = new(dimension);
    private Matrix _scaledJacobian;

    private Transition? _transition;
    private double[] _priorMean = [];
    private double[] _z = [];
    private int _free;
    private double _heldGain;

    // Whether the present derivatives are from an earlier state.
    private bool _isStale;

    /// <summary>The prior's root, which is lower triangular.</summary>
    private Matrix PriorRoot { get; } = new(dimension, dimension);

    public double[] Mean { get; private set; } = [];

    /// <summary>The state, a small step from the mean, at which the likelihood was last linearised.</summary>
    public double[] LinearisedAt { get; private set; } = [];

    public double LogEvidence { get; private set; }

    /// <summary>
    /// The squared residuals plus the squared move from the prior: a chi-square with one degree of freedom a reading.
    /// </summary>
    public double ChiSquare { get; private set; }

    /// <summary>Whether the state moved far more than the prior allows.</summary>
    public bool IsSurprising { get; private set; }

    public int Iterations { get; private set; }

    public int Solves { get; private set; }

    /// <summary>Sets the prior's covariance: that of a root, taken through any step. False if it is not finite.</summary>
    public bool TryPredict(Matrix root, Transition? transition)
    {
        _transition = transition;
        if (transition is null)
            root.CopyTo(_carried);
        else
            transition.MoveDeviations(root, _carried);
        return TryRootPrior();
    }

    /// <summary>
    /// Fits, starting from a state near the answer if one is known. Returns false if the solver fails or the steps do
    /// not settle.
    /// </summary>
    public bool TryFit(
        double[] priorMean,
        ILikelihood likelihood,
        double[]? start,
        HeldDerivatives? held,
        GaussianOptions options,
        CancellationToken cancellation
    )
    {
        Iterations = 0;
        Solves = 1;
        _free = dimension - options.HeldCoordinates;
        _priorMean = priorMean;
        LinearisedAt = start is null ? priorMean : [.. start[.._free], .. priorMean[_free..]];
        FindNormals();
        Realign realign = start is null ? Realign.Never : options.Realign;
        if (held?.StepLength is { } length)
        {
            _isStale = false;
            return likelihood.TryLinearise(LinearisedAt, _linear)
                && (realign == Realign.Never || TryRealign(realign, held.Jacobian))
                && Iterate(
                    likelihood,
                    TrustedNearby,
                    realign == Realign.ByPrediction ? Realign.Never : realign,
                    length,
                    cancellation
                );
        }

        _isStale = held is not null && !held.At.AsSpan().SequenceEqual(LinearisedAt);
        bool isLinearised = held is null
            ? likelihood.TryLinearise(LinearisedAt, _linear)
            : TryBorrow(held, (IHoldableLikelihood)likelihood);
        double trusted = start is null ? TrustedFromAfar : TrustedNearby;
        return isLinearised && Iterate(likelihood, trusted, realign, lastLength: 0, cancellation);
    }

    /// <summary>Carries the last fit on, after a small change to its likelihood.</summary>
    public bool TryResume(ILikelihood likelihood, CancellationToken cancellation)
    {
        Iterations = 0;
        Solves = 1;
        return likelihood.TryLinearise(LinearisedAt, _linear)
            && Iterate(likelihood, TrustedNearby, Realign.Never, lastLength: 0, cancellation);
    }

    /// <summary>Makes the posterior of the last fit.</summary>
    public Gaussian Posterior() => new(Mean, PosteriorRoot());

    /// <summary>The gain of the last fit, given its posterior's root.</summary>
    public Gain GainOf(Matrix root) => GainOf(_linear.Jacobian.Clone(), root);

    /// <summary>The gain that the prior has under given derivatives, without any fit; null if there is none.</summary>
    public Gain? GainFor(Matrix jacobian, int heldCoordinates)
    {
        _free = dimension - heldCoordinates;
        return TryFactor(jacobian, exponent: 1) ? GainOf(jacobian, PosteriorRoot()) : null;
    }

    private bool TryRootPrior()
    {
        Dense.Gram(_carried, _covariance);
        _transition?.AddNoiseTo(_covariance);
        bool found = Dense.TryLowerRoot(_covariance, PriorRoot);
        PriorRoot.TransposeTo(_rootColumns);
        return found;
    }

    private void FindNormals()
    {
        _z = [.. LinearisedAt];
        Vectors.AddScaled(_z, -1, _priorMean);
        Dense.Solve(_rootColumns, _z);
    }

    // The held coordinates' normals are not updated, so their corner of U counts as the identity.
    private Matrix PosteriorRoot()
    {
        Matrix root = PriorRoot.Clone();
        Matrix heldRows = _factor.RowRange(_free, dimension - _free);
        Matrix kept = heldRows.Clone();
        heldRows.Clear();
        for (int i = _free; i < dimension; i++)
            _factor[i, i] = 1;
        Dense.SolveTransposed(_factor, root);
        kept.CopyTo(heldRows);
        return root;
    }

    private Gain GainOf(Matrix jacobian, Matrix root)
    {
        int held = dimension - _free;
        Matrix corner = Matrix.Transient(held, held);
        for (int i = 0; i < held; i++)
            _factor[_free + i][_free..].CopyTo(corner[i]);
        Matrix heldRows = root.RowRange(_free, held).Clone();
        Dense.SolveTransposed(corner, heldRows);
        return new Gain(jacobian, root, heldRows, Dense.LogDeterminant(_factor), Informed());
    }

    private double Informed()
    {
        double informed = 0;
        for (int i = 0; i < _free; i++)
            informed += 1 - (1 / (_factor[i, i] * _factor[i, i]));
        return informed;
    }

    private bool TryBorrow(HeldDerivatives held, IHoldableLikelihood likelihood)
    {
        var residual = new double[held.Jacobian.Rows];
        _linear.Fit = likelihood.WriteResidual(LinearisedAt, residual);
        _linear.Reset(residual.Length);
        held.Jacobian.CopyTo(_linear.Jacobian);
        return _linear.Fit.IsValid && _linear.TrySumGradient(residual);
    }

    private bool Iterate(
        ILikelihood likelihood,
        double trusted,
        Realign realign,
        double lastLength,
        CancellationToken cancellation
    )
    {
        double exponent = 0;
        while (++Iterations <= MostIterations)
        {
            cancellation.ThrowIfCancellationRequested();
            double misfitSquared = _linear.Fit.ChiSquare / likelihood.ReadingCount;
            exponent = Math.Min(1, Math.Max(4 * exponent, trusted / misfitSquared));
            if (NewtonStep(exponent) is not var (step, length))
                return false;

            double meanSquare = length / (Math.Min(dimension, likelihood.ReadingCount) * Math.Max(1, misfitSquared));
            bool mayEnd = exponent == 1 && !_isStale;
            if (mayEnd && IsLastStep(meanSquare, length, lastLength))
                return Finish(step);
            lastLength = exponent == 1 ? length : 0;
            int shortenings = _isStale ? MostStaleShortenings : MostShortenings;
            _isStale = false;
            Matrix oldJacobian = realign == Realign.Never ? default : _linear.Jacobian.Clone();
            if (TryAdvance(step, length, exponent, shortenings, likelihood))
            {
                bool isDue =
                    realign == Realign.ByStaticPrior
                    || (realign == Realign.ByPrediction && (Iterations, Solves) == (1, 2));
                if (isDue && !TryRealign(realign, oldJacobian))
                    return false;
                continue;
            }

            // No step gains, so this is the top as nearly as the derivatives can say.
            if (!likelihood.TryLinearise(LinearisedAt, _linear))
                return false;
            if (mayEnd)
                return Finish(new double[dimension]);
        }
        return false;
    }

    // Steps that shrink fast leave little after the next one.
    private static bool IsLastStep(double meanSquare, double length, double lastLength)
    {
        double shareLeft = meanSquare < LongestLastStep ? Math.Min(1, 10 * length / lastLength) : 1;
        return meanSquare * shareLeft < ErrorLeft || length == 0;
    }

    // J·Rᵀ: the derivatives by the prior's normals.
    private Matrix Scale(Matrix jacobian)
    {
        int rows = jacobian.Rows;
        if (_scaledJacobian.Rows != rows)
            _scaledJacobian = new Matrix(rows, dimension);
        Dense.Multiply(jacobian, _rootColumns, _scaledJacobian, Product.UpperRight);
        return _scaledJacobian;
    }

    private bool TryFactor(Matrix jacobian, double exponent)
    {
        Dense.Gram(Scale(jacobian), _factor);
        for (int i = 0; exponent < 1 && i < dimension; i++)
            Vectors.Scale(_factor[i], exponent);
        _factor.AddToDiagonal(1);
        return Dense.TryCholesky(_factor);
    }

    /// <summary>Returns the step in z, and its squared length in posterior s.d.</summary>
    private (double[] Step, double Length)? NewtonStep(double exponent)
    {
        if (!TryFactor(_linear.Jacobian, exponent))
            return null;
        var step = new double[dimension];
        Dense.Apply(PriorRoot, _linear.Gradient, step);
        Vectors.Scale(step, exponent);
        Vectors.AddScaled(step, -1, _z);
        Dense.SolveTransposed(_factor, step);
        _heldGain = 0.5 * Vectors.SumOfSquares(step.AsSpan(_free));
        step.AsSpan(_free).Clear();
        double length = Vectors.SumOfSquares(step);
        Dense.Solve(_factor, step);
        return (step, length);
    }

    // This frame's own change never met the old derivatives, so only what is carried from the last frame is sheared.
    private bool TryRealign(Realign realign, Matrix oldJacobian)
    {
        Matrix change = oldJacobian.Clone();
        for (int i = 0; i < change.Rows; i++)
            Vectors.AddScaled(change[i], -1, _linear.Jacobian[i]);
        (Matrix scaled, Matrix? measure) =
            realign == Realign.ByPrediction ? (Scale(_linear.Jacobian), PriorRoot) : (_linear.Jacobian, (Matrix?)null);
        bool isSheared = Realignment.TryShear(
            _carried,
            change,
            scaled.LeftColumns(_free),
            measure,
            (_factor, _covariance)
        );
        if (!isSheared || !TryRootPrior())
            return false;
        FindNormals();
        return true;
    }

    private bool TryAdvance(double[] step, double length, double exponent, int shortenings, ILikelihood likelihood)
    {
        double Objective(double[] z) => (exponent * _linear.Fit.LogLikelihood) - (0.5 * Vectors.SumOfSquares(z));
        double before = Objective(_z);
        double share = 1;
        for (int attempt = 0; attempt < shortenings; attempt++, share *= 0.4)
        {
            double[] z = [.. _z];
            double[] state = [.. LinearisedAt];
            Vectors.AddScaled(z, share, step);
            Dense.AddRows(PriorRoot, step, state, share);
            Solves++;

            // A fifth of the gain that the slope promises: more than usual, as a step that gains less has overshot a
            // curved valley.
            if (likelihood.TryLinearise(state, _linear) && Objective(z) >= before + (0.2 * share * length))
            {
                _z = z;
                LinearisedAt = state;
                return true;
            }
        }
        return false;
    }

    // The last step is small, so the quadratic model gives its effect.
    private bool Finish(double[] step)
    {
        double[] move = new double[dimension];
        double[] change = new double[_scaledJacobian.Rows];
        Dense.AddRows(PriorRoot, step, move);
        Dense.Apply(_scaledJacobian, step, change);
        double gain = Vectors.Dot(_linear.Gradient, move) - (0.5 * Vectors.SumOfSquares(change));
        double[] z = [.. _z];
        Vectors.AddScaled(z, 1, step);
        Vectors.AddScaled(move, 1, LinearisedAt);

        double moved = Vectors.SumOfSquares(z);
        Mean = move;
        IsSurprising = Gain.IsSurprising(moved, Informed());
        LogEvidence = _linear.Fit.LogLikelihood + gain + _heldGain - (0.5 * moved) - Dense.LogDeterminant(_factor);
        ChiSquare = Math.Max(0, _linear.Fit.ChiSquare + moved - (2 * (gain + _heldGain)));
        return double.IsFinite(LogEvidence) && Vectors.AllFinite(Mean);
    }
}
