using Gyre.Numerics;

namespace Gyre.Fields;

/// <summary>A belief about a volume, ready to be read a cross-section at a time.</summary>
/// <param name="sections">The cross-sections of its space.</param>
/// <param name="belief">The belief.</param>
/// <param name="spread">The share of the prior's s.d. that what the state leaves out is allowed.</param>
/// <param name="origin">For a forecast, the belief that it was made from.</param>
internal sealed class VolumeBelief(Sections sections, Gaussian belief, double spread, VolumeBelief? origin)
{
    private readonly Lazy<Matrix> _rootColumns = new(() => Columns(belief.Root));

    public Gaussian Gaussian => belief;

    public double Spread => spread;

    public Sections Sections => sections;

    /// <summary>The belief about one cross-section, with the variance of the modes that the state leaves out.</summary>
    public (Gaussian Belief, CoreBelief? Core) At(Section section)
    {
        Gaussian gaussian = belief.OfRoot((section, spread), () => SpreadAt(section)).MovedTo(section.Of(belief.Mean));
        StateSpace space = sections.Space;
        return (
            gaussian,
            space.HasCore ? CoreBelief.Of(gaussian, space.FirstCore, origin?.At(section).Core?.Absent) : null
        );
    }

    private Gaussian SpreadAt(Section section)
    {
        Matrix columns = section.Of(_rootColumns.Value);
        Matrix covariance = Matrix.Transient(columns.Rows, columns.Rows);
        Dense.Multiply(columns, Columns(columns), covariance, Product.UpperResult);
        for (int i = 0; i < covariance.Rows; i++)
            covariance[i, i] += spread * spread * section.Omitted[i];

        Matrix root = Matrix.Transient(covariance.Rows, covariance.Rows);
        return Dense.TryRoot(covariance, root)
            ? belief.Derived(root)
            : throw new ArithmeticException("The covariance is not finite.");
    }

    private static Matrix Columns(Matrix rows)
    {
        Matrix columns = Matrix.Transient(rows.Columns, rows.Rows);
        rows.TransposeTo(columns);
        return columns;
    }
}
