using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Particles' weights, kept as logarithms and normalised. A particle whose solve failed gets weight zero.
/// </summary>
internal sealed class LogWeights
{
    private readonly double[] _logs;

    private LogWeights(int count) => _logs = Vectors.Filled(count, -Math.Log(count));

    public double EffectiveSize => 1 / _logs.Sum(log => Math.Exp(2 * log));

    public double[] ToArray() => [.. _logs.Select(Math.Exp)];

    /// <summary>
    /// Multiplies each weight by its likelihood to a power, and returns the log of their sum before normalising.
    /// </summary>
    public double Reweight(Fit[] fits, double power)
    {
        double best = BestOf(fits);
        for (int i = 0; i < _logs.Length; i++)
            _logs[i] = Counts(fits, i) ? _logs[i] + (power * (fits[i].LogLikelihood - best)) : double.NegativeInfinity;
        double logSum = LogSum(_logs);
        for (int i = 0; i < _logs.Length; i++)
            _logs[i] -= logSum;
        return logSum + (power * best);
    }

    /// <summary>
    /// The largest power, up to <paramref name="most"/>, that keeps a share of the effective size:
    /// (Σ w·g)² / (Σ w · Σ w·g²) with g the likelihood to that power, over the particles that were solved.
    /// For equal weights it is the usual effective size over their number.
    /// </summary>
    public double LargestPower(Fit[] fits, double share, double most)
    {
        double best = BestOf(fits);
        double[] weights = ToArray();
        bool Keeps(double power)
        {
            double total = 0;
            double first = 0;
            double second = 0;
            for (int i = 0; i < weights.Length; i++)
            {
                if (!Counts(fits, i))
                    continue;
                double gain = Math.Exp(power * (fits[i].LogLikelihood - best));
                total += weights[i];
                first += weights[i] * gain;
                second += weights[i] * gain * gain;
            }
            return first * first >= share * total * second;
        }

        if (Keeps(most))
            return most;

        // Bisect the logarithm: log-likelihoods may be spread over any number of decades.
        double low = Math.Log(1e-300);
        double high = Math.Log(most);
        while (high - low > 1e-3)
        {
            double middle = (low + high) / 2;
            if (Keeps(Math.Exp(middle)))
                low = middle;
            else
                high = middle;
        }
        return Math.Exp(low);
    }

    /// <summary>
    /// Systematic sampling: the particles under evenly spaced marks, the first of which is at
    /// <paramref name="uniform"/>/count.
    /// </summary>
    public int[] Choose(int count, double uniform)
    {
        double[] weights = ToArray();
        int last = Array.FindLastIndex(weights, weight => weight > 0);
        int index = 0;
        var chosen = new int[count];
        double passed = weights[0];
        for (int mark = 0; mark < count; mark++)
        {
            while (passed < (mark + uniform) / count && index < last)
                passed += weights[++index];
            chosen[mark] = index;
        }
        return chosen;
    }

    public static LogWeights Equal(int count) => new(count);

    /// <summary>log Σ exp, without overflow.</summary>
    public static double LogSum(double[] logs)
    {
        double peak = logs.DefaultIfEmpty(double.NegativeInfinity).Max();
        return double.IsFinite(peak) ? peak + Math.Log(logs.Sum(log => Math.Exp(log - peak))) : peak;
    }

    private bool Counts(Fit[] fits, int i) => fits[i].IsValid && _logs[i] > double.NegativeInfinity;

    private double BestOf(Fit[] fits)
    {
        double best = Enumerable
            .Range(0, fits.Length)
            .Max(i => Counts(fits, i) ? fits[i].LogLikelihood : double.NegativeInfinity);
        return double.IsFinite(best) ? best : throw new InferenceException("the solver failed for every particle");
    }
}
