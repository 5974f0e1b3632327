using Gyre.Inference;
using Gyre.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Gyre.Numerics.Matrix;

namespace Gyre.Tests.Inference;

/// <summary>x ← ρx + noise, y = Hx + noise, with the textbook Kalman filter as its exact answer.</summary>
internal sealed class LinearGaussian : IDynamics
{
    private readonly Matrix<double> _h;
    private readonly double _correlation;
    private readonly double _noise;
    private RandomSource _random;

    public LinearGaussian(int dimension, int readings, double correlation, double noise, int seed)
    {
        _correlation = correlation;
        _noise = noise;
        _random = new RandomSource(seed);

        // As in tomography, sensitivity falls steeply from one direction to the next.
        _h = Matrix<double>.Build.Dense(readings, dimension, (_, j) =>
            _random.Normal() * Math.Exp(-5.0 * j / dimension) / Math.Sqrt(readings)
        );
        Truth = Normals(dimension);
        Mean = Vector<double>.Build.Dense(dimension);
        Covariance = Matrix<double>.Build.DenseIdentity(dimension);
    }

    public Vector<double> Truth { get; private set; }

    public Vector<double> Mean { get; private set; }

    public Matrix<double> Covariance { get; private set; }

    public double LogEvidence { get; private set; }

    /// <summary>H over the noise.</summary>
    public Matrix<double> Sensitivity => _h / _noise;

    /// <summary>Each frame's readings over the noise.</summary>
    public List<Vector<double>> Readings { get; } = [];

    public Gaussian Initial => Gaussian.FromVariances(Vectors.Filled(_h.ColumnCount, 1));

    public Transition Over(double seconds, ReadOnlySpan<double> mean, double agitation = 1) =>
        new(
            new StillStep(
                Vectors.Filled(mean.Length, _correlation),
                Vectors.Filled(mean.Length, 1 - (_correlation * _correlation)),
                Links: []
            )
        );

    /// <summary>Moves the truth, measures it, and updates the exact answer.</summary>
    public ILikelihood Next(bool exact = true)
    {
        double added = 1 - (_correlation * _correlation);
        Truth = (_correlation * Truth) + (Math.Sqrt(added) * Normals(Truth.Count));
        Vector<double> y = (_h * Truth) + (_noise * Normals(_h.RowCount));
        if (exact)
        {
            Readings.Add(y / _noise);
            Mean = _correlation * Mean;
            Covariance = ((1 - added) * Covariance) + (added * Matrix<double>.Build.DenseIdentity(Truth.Count));
            Matrix<double> s =
                (_h * Covariance * _h.Transpose()) + (_noise * _noise * Matrix<double>.Build.DenseIdentity(y.Count));
            Matrix<double> gain = Covariance * _h.Transpose() * s.Inverse();
            Vector<double> innovation = y - (_h * Mean);
            LogEvidence -=
                0.5
                * (
                    (innovation * s.Solve(innovation))
                    + s.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Tau * Math.Abs(pivot)))
                );
            Mean = Mean + (gain * innovation);
            Covariance = Covariance - (gain * _h * Covariance);
            Covariance = (Covariance + Covariance.Transpose()) / 2;
        }
        return new Likelihood(
            Matrix.From(_h.RowCount, _h.ColumnCount, (i, j) => _h[i, j] / _noise),
            (y / _noise).ToArray(),
            _noise
        );
    }

    /// <summary>
    /// The r.m.s. ratio of a belief's s.d. to the exact one, and the r.m.s. error of its mean in exact s.d.
    /// </summary>
    public (double Spread, double Error) Compare(Belief belief)
    {
        var covariance = belief.Covariance();
        var mean = belief.Mean.ToArray();
        var all = Enumerable.Range(0, belief.Dimension);
        return (
            all.Select(i => Math.Sqrt(covariance[i, i] / Covariance[i, i])).Rms(),
            all.Select(i => (mean[i] - Mean[i]) / Math.Sqrt(Covariance[i, i])).Rms()
        );
    }

    private Vector<double> Normals(int count) => Vector<double>.Build.Dense(count, _ => _random.Normal());

    private sealed class Likelihood(Matrix h, double[] y, double noise) : IHoldableLikelihood
    {
        public int ReadingCount => y.Length;

        public Weighting Weighting => new(y.Length, Math.Log(noise));

        public Fit WriteResidual(ReadOnlySpan<double> state, Span<double> residual)
        {
            Residual(state).CopyTo(residual);
            return FitOf(residual.ToArray());
        }

        public void Evaluate(Matrix states, Span<Fit> fits)
        {
            for (int i = 0; i < states.Rows; i++)
                fits[i] = FitOf(Residual(states[i]));
        }

        public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result)
        {
            double[] residual = Residual(state);
            result.Reset(y.Length);
            h.CopyTo(result.Jacobian);
            Dense.AddRows(h, residual, result.Gradient);
            result.Fit = FitOf(residual);
            return true;
        }

        private Fit FitOf(double[] residual) =>
            new(
                -0.5 * (Vectors.SumOfSquares(residual) + (y.Length * Math.Log(Math.Tau * noise * noise))),
                Vectors.SumOfSquares(residual)
            );

        private double[] Residual(ReadOnlySpan<double> state)
        {
            var residual = new double[y.Length];
            for (int i = 0; i < y.Length; i++)
                residual[i] = y[i] - Vectors.Dot(h[i], state);
            return residual;
        }
    }
}

/// <summary>
/// A likelihood of the first coordinate, with no derivatives, or with wrong ones if <paramref name="stiffness"/> is
/// given.
/// </summary>
internal sealed class Formula(Func<double, double> logLikelihood, double? stiffness = null) : ILikelihood
{
    public int ReadingCount => 1;

    public Func<double, double> Slope { get; init; } = _ => 1;

    public void Evaluate(Matrix states, Span<Fit> fits)
    {
        for (int i = 0; i < states.Rows; i++)
            fits[i] = new Fit(logLikelihood(states[i, 0]), 1);
    }

    public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result)
    {
        result.Reset(1);
        result.Jacobian[0, 0] = stiffness ?? 0;
        result.Gradient[0] = Slope(state[0]);
        result.Fit = new Fit(logLikelihood(state[0]), 1);
        return stiffness is not null;
    }
}
