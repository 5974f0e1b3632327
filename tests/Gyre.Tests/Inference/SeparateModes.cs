using Gyre.Inference;
using Gyre.Numerics;

namespace Gyre.Tests.Inference;

/// <summary>
/// A likelihood under which a standard normal prior becomes a mixture of known weights, with evidence 1. Each part is
/// narrow in its own directions and bent by a shear, and reports derivatives that make Laplace's weight for it wrong.
/// </summary>
internal sealed class SeparateModes : ILikelihood
{
    private const int Dimension = 50;
    private const int Narrow = 20;
    private const int Bent = 4;
    private const double Bend = 0.1;

    private readonly Part[] _parts;

    public SeparateModes(int seed)
    {
        var random = new RandomSource(seed);
        _parts = new Part[Weights.Count];
        for (int k = 0; k < Weights.Count; k++)
        {
            double[] centre = random.NormalMatrix(1, Dimension).ToArray();
            Matrix normals = random.NormalMatrix(Dimension, Dimension);
            Matrix axes = Dense.Eigen(normals.TransposedTimes(normals)).Vectors;
            double[] sds =
            [
                .. Enumerable.Range(0, Dimension).Select(i => i < Narrow ? 0.05 + (0.1 * random.Uniform()) : 1),
            ];
            _parts[k] = new Part(Weights[k], centre, axes, sds, Overstatement: 1 + (0.05 * (k % 3)));
        }
    }

    public static IReadOnlyList<double> Weights { get; } = [0.45, 0.3, 0.17, 0.08];

    public int ReadingCount => Narrow;

    public Landscape UnderItsPrior() => new(Gaussian.FromVariances(Vectors.Filled(Dimension, 1)), this);

    public int ModeOf(ReadOnlySpan<double> state)
    {
        double[] copy = [.. state];
        return Enumerable.Range(0, _parts.Length).MaxBy(k => _parts[k].LogDensity(copy));
    }

    public void Evaluate(Matrix states, Span<Fit> fits)
    {
        var linear = new Linearisation(Dimension);
        for (int i = 0; i < states.Rows; i++)
            fits[i] = TryLinearise(states[i], linear) ? linear.Fit : Fit.Failed;
    }

    // The parts are so far apart that only the nearest counts.
    public bool TryLinearise(ReadOnlySpan<double> state, Linearisation result)
    {
        Part part = _parts[ModeOf(state)];
        double[] turned = part.Turn([.. state]);
        double[] residuals = part.Residuals(turned);
        result.Reset(Narrow);
        result.Fit = new Fit(
            part.LogDensity([.. state]) + (0.5 * Vectors.SumOfSquares(state)),
            Vectors.SumOfSquares(residuals.AsSpan(0, Narrow))
        );
        state.CopyTo(result.Gradient);
        for (int i = 0; i < Dimension; i++)
        {
            double[] slope = [.. part.Axes[i]];
            if (i < Bent)
                Vectors.AddScaled(slope, -2 * Bend * turned[Narrow + i], part.Axes[Narrow + i]);
            Vectors.AddScaled(result.Gradient, -residuals[i] / part.Sds[i], slope);
            if (i < Narrow)
                Vectors.Scale(slope, part.Overstatement / part.Sds[i], result.Jacobian[i]);
        }

        return true;
    }

    private sealed record Part(double Weight, double[] Centre, Matrix Axes, double[] Sds, double Overstatement)
    {
        private readonly double _logScale = Math.Log(Weight) - Sds.Sum(Math.Log);

        public double[] Turn(double[] state)
        {
            double[] offset = [.. state];
            var turned = new double[Dimension];
            Vectors.AddScaled(offset, -1, Centre);
            Dense.Apply(Axes, offset, turned);
            return turned;
        }

        public double[] Residuals(double[] turned) =>
            [
                .. turned.Select(
                    (value, i) => (value - (i < Bent ? Bend * Math.Pow(turned[Narrow + i], 2) : 0)) / Sds[i]
                ),
            ];

        public double LogDensity(double[] state) => _logScale - (0.5 * Vectors.SumOfSquares(Residuals(Turn(state))));
    }
}
