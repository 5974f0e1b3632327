using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>One thread's solver, which keeps enough of its last solve to differentiate it.</summary>
internal interface IDifferentiator
{
    /// <summary>Solves the coefficients in a matrix's one row.</summary>
    void Solve(Matrix coefficientRow, Span<double> transfers);

    /// <summary>Writes the last solve's derivatives by the logarithm of each coefficient: one pair a row.</summary>
    void Differentiate(Matrix coefficientRow, Matrix derivatives);
}

/// <summary>
/// The transfer resistances of one rig on one mesh, times the liquid's depth. The coefficients are the conductivity at
/// each of <see cref="Points"/>, then 1/z for each of <see cref="ContactElectrodes"/>. Threads may share it.
/// </summary>
internal abstract class MeshSolver(QuadraticMesh mesh, MeshGrading grading, DrivePair[] pairs)
{
    public MeshGrading Grading => grading;

    public DrivePair[] Pairs => pairs;

    public Point[] Points => mesh.Points;

    /// <summary>The electrode of each coefficient after the <see cref="Points"/>.</summary>
    public abstract int[] ContactElectrodes { get; }

    public int CoefficientCount => Points.Length + ContactElectrodes.Length;

    /// <summary>The solver that suits a rig's vessel.</summary>
    public static MeshSolver For(Rig rig, MeshGrading grading, DrivePair[] pairs)
    {
        QuadraticMesh mesh = Shared<QuadraticMesh>.Get(SectionKey(rig, grading), () => new(rig, grading));
        return rig.Vessel.IsTall
            ? new TallSolver(rig, mesh, grading, pairs)
            : new FlatSolver(rig, mesh, grading, pairs);
    }

    /// <summary>Solves the coefficients in each column.</summary>
    public abstract void Solve(Matrix coefficients, Matrix transfers);

    public abstract IDifferentiator CreateDifferentiator();

    /// <summary>Solves a known field laid over given log-coefficients, which are overwritten.</summary>
    public double[] Solve(Field field, double[] logCoefficients)
    {
        Field smooth = field with { Discs = [] };
        for (int i = 0; i < Points.Length; i++)
            logCoefficients[i] += smooth.LogAt(Points[i]);
        Vectors.Exp(logCoefficients);
        var transfers = new double[Pairs.Length];
        Solve(logCoefficients, field.Discs, transfers);
        return transfers;
    }

    /// <summary>The log-coefficients of a uniform field.</summary>
    public double[] LogCoefficients(double logConductivity, IReadOnlyList<double> logContacts) =>
        [
            .. Vectors.Filled(Points.Length, logConductivity),
            .. ContactElectrodes.Select(electrode => -logContacts[electrode]),
        ];

    /// <summary>Numbers that fix the mesh, which is the same for any height.</summary>
    protected static double[] SectionKey(Rig rig, MeshGrading grading) =>
        [
            .. rig.Vessel.Fingerprint,
            .. rig.CentreArcsMetres,
            rig.Electrodes.SpanMetres ?? 0,
            grading.AtEnds,
            grading.Growth,
            grading.Longest,
        ];

    /// <summary>Solves one set of coefficients, with discs cut into the triangles.</summary>
    protected abstract void Solve(double[] coefficients, IReadOnlyList<Disc> discs, double[] transfers);
}
