using Gyre.Numerics;
using Gyre.Solvers;

namespace Gyre.Tests.Solvers;

internal static class Derivatives
{
    public static Fit FitAt(this ILikelihood likelihood, ReadOnlySpan<double> state)
    {
        var (states, fits) = (new Matrix(1, state.Length), new Fit[1]);
        state.CopyTo(states[0]);
        likelihood.Evaluate(states, fits);
        return fits[0];
    }

    /// <summary>Compares the gradient with central differences along every coordinate.</summary>
    public static void AssertGradient(ILikelihood likelihood, double[] state)
    {
        var exact = new Linearisation(state.Length);
        Assert.True(likelihood.TryLinearise(state, exact));
        Assert.Equal(1, likelihood.FitAt(state).LogLikelihood / exact.Fit.LogLikelihood, 1e-7);
        for (int k = 0; k < state.Length; k++)
        {
            double At(double shift) => likelihood.FitAt([.. state.Select((value, i) => i == k ? value + shift : value)]).LogLikelihood;
            Assert.Equal((At(1e-4) - At(-1e-4)) / 2e-4, exact.Gradient[k], 1e-5 * exact.Gradient.Max(Math.Abs));
        }
    }
}
