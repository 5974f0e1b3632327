using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>
/// Brings a held covariance up to date for the frames that used it. The last of them counts exactly. Earlier ones count
/// in runs, each as one frame with all their information, taken at its middle. The runs grow with their age, as each
/// step hides more of the error in those before it.
/// </summary>
internal sealed class CatchUp(int dimension)
{
    private const int RunGrowth = 8;

    private readonly Matrix _information = new(dimension, dimension);
    private readonly Matrix _covariance = new(dimension, dimension);
    private readonly Matrix _precision = new(dimension, dimension);
    private readonly Matrix _scratch = new(dimension, dimension);

    /// <summary>The belief with the covariance that a filter would have, which had updated it in every frame.</summary>
    public Gaussian Of(Gaussian belief, Hold hold)
    {
        if (hold.Frames == 0)
            return belief;

        Dense.Gram(hold.Gain.Jacobian, _information);
        Dense.Gram(belief.Root, _covariance);
        _covariance.MirrorUpper();
        foreach (int frames in Runs(hold.Frames).Reverse())
        {
            int before = (frames / 2) + 1;
            hold.Step!.Push(_covariance, before);
            if (!TryInform(frames, held: hold.Gain.HeldRows.Rows))
                return belief;
            hold.Step.Push(_covariance, frames - before);
        }

        Matrix root = Matrix.Transient(dimension, dimension);
        return Dense.TryRoot(_covariance, root) ? belief.With(root) : belief;
    }

    // The latest first.
    private static IEnumerable<int> Runs(int frames)
    {
        for (int run = 1; frames > 0; frames -= run, run *= RunGrowth)
            yield return Math.Min(run, frames);
    }

    // P ← (P⁻¹ + frames·JᵀJ)⁻¹. The held coordinates keep their distribution, which is the last corner of the factor.
    private bool TryInform(int frames, int held)
    {
        int free = dimension - held;
        Matrix corner = Matrix.Transient(held, held);
        Matrix heldCovariance = Matrix.Transient(held, held);
        for (int i = 0; i < held; i++)
            _covariance[free + i][free..].CopyTo(heldCovariance[i]);
        if (!Dense.TryCholesky(heldCovariance) || !Dense.TryCholesky(_covariance))
            return false;

        Dense.InvertFactored(heldCovariance, corner, _scratch.Corner(held));
        Dense.InvertFactored(_covariance, _precision, _scratch);
        for (int i = 0; i < dimension; i++)
            Vectors.AddScaled(_precision[i][i..], frames, _information[i][i..]);
        if (!Dense.TryCholesky(corner) || !Dense.TryCholesky(_precision))
            return false;

        for (int i = 0; i < held; i++)
            corner[i].CopyTo(_precision[free + i][free..]);
        Dense.InvertFactored(_precision, _covariance, _scratch);
        _covariance.MirrorUpper();
        return true;
    }
}
