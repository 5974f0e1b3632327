using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// The complete electrode model on a deliberately coarse mesh, with a Gaussian model of that mesh's error.
/// </summary>
internal sealed class ElementSolver : IForwardModel
{
    private readonly StateSpace _space;
    private readonly Lazy<IStateOnMesh> _reference;

    public ElementSolver(
        IRigMeshes meshes,
        double currentAmperes,
        Solver settings,
        StateSpace space,
        IModelCache? cache,
        int threads
    )
    {
        Meshes = meshes;
        _space = space;
        ModelError = settings.ModelError;
        LogGain = Math.Log(currentAmperes / meshes.Rig.Vessel.DepthMetres);
        Own = meshes.Own(settings.Resolution, space);
        _reference = new Lazy<IStateOnMesh>(() => meshes.Reference(settings.Resolution, space));
        Error = ModelError
            ? meshes.Train(settings.Resolution, space, cache, threads)
            : ErrorModel.None(Own.PairCount, space.Dimension);
        FloorVolts = [.. Error.Floors.Select(floor => floor * Math.Exp(LogGain))];

        // A sparse protocol may have a reading more for each electrode, and has a residual for each pattern of error.
        int mostRows = Own.PairCount + meshes.Rig.ElectrodeCount + (Error.Patterns?.Columns.Columns ?? 0);
        Batches = new Pool<BatchWorkspace>(() => new BatchWorkspace(Own, mostRows));
        Singles = new Pool<SingleWorkspace>(() => new SingleWorkspace(Own, Error, mostRows));
    }

    public IRigMeshes Meshes { get; }

    public bool ModelError { get; }

    /// <summary>
    /// The log of the current over the depth, which turns the mesh's transfer resistances into volts.
    /// </summary>
    public double LogGain { get; }

    public IStateOnMesh Own { get; }

    public IStateOnMesh Reference => _reference.Value;

    public ErrorModel Error { get; }

    /// <summary>The error model's floors, which the corrected transfer resistances include.</summary>
    public double[] FloorVolts { get; }

    public Pool<BatchWorkspace> Batches { get; }

    public Pool<SingleWorkspace> Singles { get; }

    public IObserver CreateObserver(Noise noise) => new ElementObserver(this, noise);

    public Prediction Predict(Field field, Frame? against, Noise noise)
    {
        double[] transfers = Own.SolveKnown(field);
        Vectors.AddScaled(transfers, 1, Error.Floors);
        double[] ratios = new double[transfers.Length];
        if (ModelError)
            Error.WriteMean(_space.Project(field.Smooth), ratios);
        Vectors.Exp(ratios, LogGain);
        Vectors.MultiplyEach(transfers, ratios, transfers);

        TransferMap map = Meshes.Map;
        return new Prediction(
            VoltsOf(transfers),
            [.. Enumerable.Range(0, map.ReadingCount).Select(reading => ModelError ? SdOf(reading, transfers) : 0)],
            against is null ? null : new ElementObserver(this, noise).FitOf(against, transfers).LogLikelihood
        );
    }

    /// <summary>The readings of corrected transfer resistances.</summary>
    public double[] VoltsOf(double[] transfers) =>
        Meshes.Map.Volts([.. transfers.Zip(FloorVolts, (volts, floor) => volts - floor)]);

    private double SdOf(int reading, double[] transfers)
    {
        double variance = 0;
        foreach ((int pair, double weight) in Meshes.Map[reading])
        {
            foreach ((int other, double otherWeight) in Meshes.Map[reading])
                variance += weight * transfers[pair] * Error.CovarianceOf(pair, other) * otherWeight * transfers[other];
        }
        return Math.Sqrt(variance);
    }
}
