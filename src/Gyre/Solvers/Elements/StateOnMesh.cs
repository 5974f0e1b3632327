using Gyre.Fields;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>A state space laid on a mesh: the log of each coefficient is an offset plus a row of the basis times the state.</summary>
internal sealed class StateOnMesh
{
    public StateOnMesh(MeshSolver mesh, StateSpace space)
    {
        (Mesh, Offsets) = (mesh, mesh.LogCoefficients(space.LogMedian, space.LogContacts));
        int points = mesh.System.Points.Length;
        Basis = new Matrix(mesh.System.CoefficientCount, space.Dimension);
        space.Basis(mesh.System.Points).TransposeTo(Basis.RowRange(0, points));
        Matrix contacts = space.ContactBasis().Transposed();
        foreach ((int i, int electrode) in mesh.System.ContactElectrodes.Index())
            Vectors.AddScaled(Basis[points + i], -1, contacts[electrode]);
    }

    public MeshSolver Mesh { get; }

    public double[] Offsets { get; }

    /// <summary>One coefficient a row.</summary>
    public Matrix Basis { get; }

    public void WriteLogCoefficients(ReadOnlySpan<double> state, Span<double> logs)
    {
        Dense.Apply(Basis, state[..Basis.Columns], logs);
        Vectors.AddScaled(logs, 1, Offsets);
    }

    /// <summary>The transfer resistances of one state, with a known field laid over it.</summary>
    public double[] Solve(ReadOnlySpan<double> state, Field? overlay = null)
    {
        var logs = new double[Offsets.Length];
        WriteLogCoefficients(state, logs);
        return Mesh.Solve(overlay ?? new Field(0), logs);
    }

    /// <summary>Solves the state in each column, one to a lane.</summary>
    public void Solve(Matrix stateColumns, Matrix coefficients, Matrix transfers)
    {
        Dense.Multiply(Basis, stateColumns, coefficients);
        coefficients.ExpRows(Offsets);
        Mesh.Solve(coefficients, transfers);
    }
}
