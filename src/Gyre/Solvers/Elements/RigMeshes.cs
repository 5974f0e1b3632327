using System.Collections.Concurrent;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>The meshes of a rig whose field is the same at every height.</summary>
internal sealed class RigMeshes(Rig rig) : IRigMeshes
{
    private readonly ConcurrentDictionary<MeshGrading, MeshSolver> _meshes = [];

    public Rig Rig => rig;

    public TransferMap Map { get; } = new(rig);

    /// <summary>Numbers that fix the meshes and what is solved on them, for the keys of caches.</summary>
    public IEnumerable<double> Fingerprint =>
        [.. rig.Fingerprint, .. Map.Pairs.Select(pair => (pair.First * (double)Electrodes.Most) + pair.Second)];

    public MeshSolver Fine => For(MeshGrading.For(Resolution.Fine, rig.Vessel));

    // Less error is left after a check than is counted, but that repeats from frame to frame too.
    public CheckPace Pace { get; } = new(Frames: 10, LeastCorrelation: 0.7, CoreReach: 0.015, ErrorLeft: 0.7);

    public IStateOnMesh Own(Resolution resolution, StateSpace space) => Lay(resolution, space);

    public IStateOnMesh Reference(Resolution resolution, StateSpace space) =>
        new StateOnMesh(ReferenceFor(resolution), space);

    public ErrorModel Train(Resolution resolution, StateSpace space, IModelCache? cache, int threads) =>
        ErrorModel.Train(
            space,
            Lay(resolution, space) with
            {
                SoftCore = null,
            },
            () => ReferenceFor(resolution),
            [.. Fingerprint, (int)resolution],
            asPatterns: Map.IsSparse,
            cache,
            threads
        );

    public MeshSolver For(MeshGrading grading) => _meshes.GetOrAdd(grading, ShareOrBuild);

    private MeshSolver ShareOrBuild(MeshGrading grading) =>
        Shared<MeshSolver>.Get([.. Fingerprint, .. grading.Fingerprint], () => MeshSolver.For(rig, grading, Map.Pairs));

    private MeshSolver ReferenceFor(Resolution resolution) => For(MeshGrading.ReferenceFor(resolution, rig.Vessel));

    private StateOnMesh Lay(Resolution resolution, StateSpace space)
    {
        MeshGrading grading = MeshGrading.For(resolution, rig.Vessel);
        return new StateOnMesh(For(space.HasCore ? grading.ForCore() : grading), space);
    }
}
