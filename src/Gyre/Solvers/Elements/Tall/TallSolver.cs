using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// Solves one ring of small electrodes on a tall vessel. The field is the same at every height and the current is
/// not: each of the <see cref="VerticalModes"/> is a flat problem, and they meet on the electrodes' faces.
/// </summary>
internal sealed class TallSolver : MeshSolver
{
    private readonly Planned _planned;
    private readonly Pool<ModeWorkspace> _workspaces;

    public TallSolver(Rig rig, QuadraticMesh mesh, MeshGrading grading, DrivePair[] pairs)
        : base(mesh, grading, pairs)
    {
        var column = new Column(rig);
        var face = new Face(column, isRound: rig.Electrodes.DiameterMetres is not null, grading.FaceOrder);
        Modes = VerticalModes.For(rig, column, face, grading.Modes);
        _planned = Shared<Planned>.Get([.. SectionKey(rig, grading), .. face.Ports.ToArray()], () =>
            new(new ModeSystem(rig, mesh, face))
        );
        Coupling = new FaceCoupling(rig, face, Modes);
        ContactElectrodes = [.. Enumerable.Range(0, rig.Electrodes.Count)];
        _workspaces = new Pool<ModeWorkspace>(() =>
            ModeWorkspace.Create(this, VectorWidths.Widest, keepsFactors: false)
        );
    }

    public VerticalModes Modes { get; }

    public ModeSystem System => _planned.System;

    public EliminationPlan Plan => _planned.Plan;

    public FaceCoupling Coupling { get; }

    public override int[] ContactElectrodes { get; }

    /// <summary>Solves the columns in turn, as the modes fill the lanes.</summary>
    public override void Solve(Matrix coefficients, Matrix transfers)
    {
        using var lease = _workspaces.Rent();
        for (int column = 0; column < coefficients.Columns; column++)
            lease.Item.SolveColumn(coefficients, column, transfers);
    }

    public override IDifferentiator CreateDifferentiator() =>
        ModeWorkspace.Create(this, VectorWidths.Widest, keepsFactors: true);

    protected override void Solve(double[] coefficients, IReadOnlyList<Disc> discs, double[] transfers)
    {
        using var lease = _workspaces.Rent();
        lease.Item.Solve(coefficients, discs, transfers);
    }

    /// <summary>What vessels of any height share.</summary>
    private sealed record Planned(ModeSystem System)
    {
        public EliminationPlan Plan { get; } = new(System);
    }
}
