using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>The transfer resistances of one rig on one mesh. It is safe to call from several threads.</summary>
internal sealed class MeshSolver
{
    private readonly Pool<Eliminator> _wide;
    private readonly Pool<Single> _single;

    public MeshSolver(Rig rig, MeshGrading grading, DrivePair[] pairs)
    {
        (System, Pairs, Grading) = (new ElectrodeSystem(rig, grading), pairs, grading);
        Plan = new EliminationPlan(System);
        _wide = new Pool<Eliminator>(() => Eliminator.Create(Plan, pairs, VectorWidths.Widest));
        _single = new Pool<Single>(() => new Single(new Eliminator<Lanes64>(Plan, pairs)));
    }

    public MeshGrading Grading { get; }

    public ElectrodeSystem System { get; }

    public EliminationPlan Plan { get; }

    public DrivePair[] Pairs { get; }

    /// <summary>Solves the coefficients in each column, one to a lane.</summary>
    public void Solve(Matrix coefficients, Matrix transfers)
    {
        using var lease = _wide.Rent();
        lease.Item.Solve(coefficients, transfers);
    }

    /// <summary>Solves one set of coefficients, and keeps the factor if there is room for it.</summary>
    public void Solve(ReadOnlySpan<double> coefficients, Span<double> transfers, Span<double> factor = default)
    {
        using var lease = _single.Rent();
        lease.Item.Eliminator.Solve(Plan.Entries, coefficients[..System.CoefficientCount], transfers, factor);
    }

    /// <summary>Solves a known field laid over given log-coefficients, which are overwritten.</summary>
    public double[] Solve(Field field, double[] logCoefficients)
    {
        Field smooth = field with { Discs = [] };
        for (int i = 0; i < System.Points.Length; i++)
            logCoefficients[i] += smooth.LogAt(System.Points[i]);
        Vectors.Exp(logCoefficients);

        using var lease = _single.Rent();
        Entry[] entries = field.Discs.Count == 0 ? Plan.Entries : lease.Item.CutEntries ??= new Entry[Plan.Entries.Length];
        if (field.Discs.Count > 0)
            CutElements.Write(System, Plan, field.Discs, entries);
        var transfers = new double[Pairs.Length];
        lease.Item.Eliminator.Solve(entries, logCoefficients, transfers, factor: default);
        return transfers;
    }

    /// <summary>The log-coefficients of a uniform field.</summary>
    public double[] LogCoefficients(double logConductivity, IReadOnlyList<double> logContacts) =>
        [.. Vectors.Filled(System.Points.Length, logConductivity), .. System.ContactElectrodes.Select(electrode => -logContacts[electrode])];

    private sealed record Single(Eliminator<Lanes64> Eliminator)
    {
        public Entry[]? CutEntries { get; set; }
    }
}
