using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// A state space laid on a mesh: the log of each coefficient is an offset plus a row of the basis times the state.
/// </summary>
internal sealed record StateOnMesh : IStateOnMesh
{
    // The cut elements of the reference mesh miss part of the effect of a core smaller than this many radii.
    private const double LeastSharpRadius = 0.06;

    private readonly StrongBox<Matrix> _basis;
    private readonly int _fieldCount;
    private readonly int _firstCore;
    private readonly double _sizeMetres;
    private readonly double[] _logContacts;

    public StateOnMesh(MeshSolver mesh, StateSpace space)
    {
        Mesh = mesh;
        Offsets = mesh.LogCoefficients(space.LogMedian, space.LogContacts);
        _fieldCount = space.FieldCount;
        _firstCore = space.FirstCore;
        _logContacts = space.LogContacts;
        _sizeMetres = space.Expansion.Vessel.SizeMetres;
        SoftCore = space.HasCore
            ? new SoftCore(mesh.Points.Select(point => 1 / _sizeMetres * point), mesh.Grading.Longest)
            : null;
        _basis = Shared<StrongBox<Matrix>>.Get(
            [.. space.BasisFingerprint, .. MemoryMarshal.Cast<Point, double>(mesh.Points), .. mesh.ContactElectrodes],
            () => new(Lay(space, mesh))
        );
    }

    public MeshSolver Mesh { get; }

    public double[] Offsets { get; }

    public int Dimension => Basis.Columns;

    public int PairCount => Mesh.Pairs.Length;

    public int CoefficientCount => Basis.Rows;

    /// <summary>One coefficient a row.</summary>
    public Matrix Basis => _basis.Value;

    // The two blocks of it that are not zero.
    private Matrix FieldBasis => Basis.RowRange(0, Mesh.Points.Length).LeftColumns(_fieldCount);

    private Matrix ContactBasis => Basis.RowRange(Mesh.Points.Length, Mesh.ContactElectrodes.Length);

    /// <summary>The state's core; null leaves it out.</summary>
    public SoftCore? SoftCore { get; init; }

    /// <summary>
    /// Writes the logarithms, and if <paramref name="coreSlopes"/> has rows, their derivatives by the core's
    /// coordinates.
    /// </summary>
    public void WriteLogCoefficients(ReadOnlySpan<double> state, Span<double> logs, Matrix coreSlopes = default)
    {
        Dense.Apply(FieldBasis, state[.._fieldCount], logs);
        Dense.Apply(ContactBasis, state[..Dimension], logs[Mesh.Points.Length..]);
        Vectors.AddScaled(logs, 1, Offsets);
        SoftCore?.AddTo(CoreOf(state), logs, coreSlopes);
    }

    /// <summary>Turns derivatives by the log-coefficients into derivatives by the state.</summary>
    public void Chain(Matrix sensitivities, Matrix coreSlopes, Matrix derivatives)
    {
        // The points have nothing to do with the contacts. Views start on a cache line, so a few go with the contacts.
        int points = Mesh.Points.Length / Matrix.LineLength * Matrix.LineLength;
        int rest = Basis.Rows - points;
        Dense.Multiply(sensitivities.ColumnRange(points, rest), Basis.RowRange(points, rest), derivatives);
        Dense.Multiply(
            sensitivities.LeftColumns(points),
            FieldBasis.RowRange(0, points),
            derivatives.LeftColumns(_fieldCount),
            Product.Accumulate
        );
        for (int pair = 0; SoftCore is not null && pair < derivatives.Rows; pair++)
            Dense.Apply(coreSlopes, sensitivities[pair], derivatives[pair][_firstCore..]);
    }

    /// <summary>The core's coordinates in a state, if it has any.</summary>
    public ReadOnlySpan<double> CoreOf(ReadOnlySpan<double> state) =>
        SoftCore is null ? [] : state.Slice(_firstCore, Core.Coordinates);

    /// <summary>
    /// The transfer resistances of one state, with a known field laid over it. A core has its true sharp edge.
    /// </summary>
    public double[] Solve(ReadOnlySpan<double> state, Field? overlay = null)
    {
        overlay ??= new Field(0);
        double radius = SoftCore is null ? 0 : Core.RadiusOf(Core.SizeOf(CoreOf(state)[Core.Size]));
        if (radius >= LeastSharpRadius)
        {
            var disc = new Disc(_sizeMetres * Core.CentreOf(CoreOf(state)), _sizeMetres * radius, Core.LogChange);
            return (this with { SoftCore = null }).Solve(state, overlay with { Discs = [.. overlay.Discs, disc] });
        }
        var logs = new double[Offsets.Length];
        WriteLogCoefficients(state, logs);
        return Mesh.Solve(overlay, logs);
    }

    public double[] SolveKnown(Field field) => Mesh.Solve(field, Mesh.LogCoefficients(0, _logContacts));

    public IStateSolver CreateSolver() => new StateSolver(this);

    /// <summary>Solves the state in each column, one to a lane.</summary>
    public void Solve(Matrix stateColumns, Matrix coefficients, Matrix transfers)
    {
        Dense.Multiply(Basis, stateColumns, coefficients);
        if (SoftCore is not null)
            AddCores(SoftCore, stateColumns.RowRange(_firstCore, Core.Coordinates), coefficients);
        coefficients.ExpRows(Offsets);
        Mesh.Solve(coefficients, transfers);
    }

    private static Matrix Lay(StateSpace space, MeshSolver mesh)
    {
        Matrix basis = new(mesh.CoefficientCount, space.Dimension);
        Matrix contacts = space.ContactBasis().Transposed();
        space.Basis(mesh.Points).TransposeTo(basis.RowRange(0, mesh.Points.Length));
        foreach ((int i, int electrode) in mesh.ContactElectrodes.Index())
            Vectors.AddScaled(basis[mesh.Points.Length + i], -1, contacts[electrode]);
        return basis;
    }

    private static void AddCores(SoftCore core, Matrix coordinates, Matrix logColumns)
    {
        double[] logs = ArrayPool<double>.Shared.Rent(logColumns.Rows);
        for (int column = 0; column < logColumns.Columns; column++)
        {
            Array.Clear(logs);
            core.AddTo(
                [coordinates[Core.X, column], coordinates[Core.Y, column], coordinates[Core.Size, column]],
                logs
            );
            for (int i = 0; i < logColumns.Rows; i++)
                logColumns[i, column] += logs[i];
        }
        ArrayPool<double>.Shared.Return(logs);
    }

    private sealed class StateSolver(StateOnMesh own) : IStateSolver
    {
        private readonly Matrix _coefficients = new(1, own.CoefficientCount);
        private readonly Matrix _sensitivities = new(own.PairCount, own.CoefficientCount);
        private readonly Matrix _coreSlopes = new(own.SoftCore is null ? 0 : 3, own.CoefficientCount);
        private readonly IDifferentiator _solver = own.Mesh.CreateDifferentiator();

        public void Solve(ReadOnlySpan<double> state, Span<double> transfers)
        {
            own.WriteLogCoefficients(state, _coefficients[0], _coreSlopes);
            Vectors.Exp(_coefficients[0]);
            _solver.Solve(_coefficients, transfers);
        }

        public void Differentiate(Matrix derivatives)
        {
            _solver.Differentiate(_coefficients, _sensitivities);
            own.Chain(_sensitivities, _coreSlopes, derivatives);
        }
    }
}
