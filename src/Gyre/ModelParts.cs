using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;
using Gyre.Solvers;
using Gyre.Solvers.Collocation;
using Gyre.Solvers.Elements;

namespace Gyre;

/// <summary>Builds the costly parts of models of one rig, and keeps those that models with other settings can share.</summary>
internal sealed class ModelParts(Rig rig, RunOptions options)
{
    private const int MostTerms = 250;

    private readonly Lazy<RigMeshes> _meshes = new(() => new RigMeshes(rig));
    private ((Kernel, double?) Key, Expansion Expansion)? _lastExpansion;

    public RigMeshes Meshes => _meshes.Value;

    public StateSpace SpaceFor(Settings complete)
    {
        Prior prior = complete.Prior;
        (Kernel Kernel, double? Decay) key = (new Kernel(prior.LengthMetres!.Value, prior.Kind == PriorKind.SquaredExponential ? double.PositiveInfinity : prior.Smoothness ?? 2.5), prior.Decay);
        Expansion expansion = _lastExpansion is { } last && last.Key == key ? last.Expansion : new Expansion(rig.Vessel, key.Kernel, key.Decay, options.Cache);
        _lastExpansion = (key, expansion);

        IEnumerable<double> contacts = complete.Solver.Kind == SolverKind.Collocation ? []
            : rig.Electrodes.ContactsOhmSquareMetres ?? Enumerable.Repeat(prior.ContactOhmSquareMetres!.Value, rig.Electrodes.Count);
        return new StateSpace(expansion, expansion.TermsFor(prior.VarianceKept!.Value, MostTerms), Math.Log(prior.MedianSiemensPerMetre!.Value), prior.LevelSd!.Value, prior.LogSd!.Value)
        {
            LogContacts = [.. contacts.Select(contact => Math.Log(contact))],
            ContactSd = prior.ContactSd ?? 0,

            // A turning field does show the contacts: they are what stays still.
            HoldsContacts = complete.Dynamics.Kind != DynamicsKind.Swirl && !rig.Protocol.Readings.Where((reading, i) => reading.IsUsed && rig.Protocol.TouchesDrive(i)).Any(),
            HasSwirlRate = complete.Dynamics is { Kind: DynamicsKind.Swirl, TurnsPerSecond: null },
        };
    }

    public IForwardModel SolverFor(Settings complete, StateSpace space) => complete.Solver.Kind == SolverKind.Collocation
        ? new CollocationSolver(rig, complete.AssumedCurrentAmperes, complete.Solver, space, VectorWidths.Widest)
        : new ElementSolver(Meshes, complete.AssumedCurrentAmperes, complete.Solver, space, options.Cache, options.Threads);

    /// <summary>The readings of a vessel of 1 S/m at 1 A, roughly.</summary>
    public double[] UniformVolts(Settings settings, IReadOnlyList<double> contactsOhmSquareMetres)
    {
        if (settings.Solver.Kind == SolverKind.Collocation)
        {
            var space = new StateSpace(new Expansion(rig.Vessel, new Kernel(10 * rig.Vessel.SizeMetres, double.PositiveInfinity)), 1, 0, 0, 1);
            return [.. new CollocationSolver(rig, 1, settings.Solver with { AmplitudeSquareVolts = 1 }, space, VectorWidths.Widest).Predict(new Field(0), null, settings.Noise).MeanVolts];
        }
        MeshSolver mesh = Meshes.For(MeshGrading.For(Resolution.Medium));
        return Meshes.Map.Volts(mesh.Solve(new Field(0), mesh.LogCoefficients(0, [.. contactsOhmSquareMetres.Select(contact => Math.Log(contact))])))
            .Select(ohmMetres => ohmMetres / rig.Vessel.DepthMetres).ToArray();
    }
}
