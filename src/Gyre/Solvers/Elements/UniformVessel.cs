using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>
/// The uniform vessel of a rig with one ring, to a per cent or two.
/// </summary>
internal sealed class UniformVessel : IUniformVessel
{
    private static readonly ConditionalWeakTable<Rig, UniformVessel> Known = [];

    private readonly MeshSolver _mesh;
    private readonly ConcurrentDictionary<double, double[]> _solved = [];

    public UniformVessel(Rig rig)
    {
        // Point electrodes are given a width, as only the pattern of the readings matters here.
        int count = rig.Electrodes.Count;
        double width = rig.Electrodes.SpanMetres ?? (0.2 * Enumerable.Range(0, count).Min(rig.PitchMetres));
        Rig = rig.Electrodes.SpanMetres is null
            ? new Rig(rig.Vessel, rig.Electrodes with { WidthMetres = width }, rig.Protocol)
            : rig;
        UsualContactMetres = IUniformVessel.UsualContact * width;
        IEnumerable<DrivePair> pairs =
            from first in Enumerable.Range(0, count)
            from second in Enumerable.Range(first + 1, count - first - 1)
            select new DrivePair(first, second);
        _mesh = MeshSolver.For(Rig, MeshGrading.For(Resolution.Medium, rig.Vessel), [.. pairs]);
    }

    /// <summary>The rig, with a width for its electrodes.</summary>
    public Rig Rig { get; }

    /// <summary>Contact impedance times conductivity, where nothing says otherwise.</summary>
    public double UsualContactMetres { get; }

    /// <summary>Where the conductivity is sampled.</summary>
    public Point[] Points => _mesh.Points;

    /// <summary>The one that all who hold this very rig share.</summary>
    public static UniformVessel Of(Rig rig) => Known.GetValue(rig, key => new UniformVessel(key));

    public TransferMap MapOf(Protocol protocol) => new(new Rig(Rig.Vessel, Rig.Electrodes, protocol));

    /// <summary>The readings at 1 S/m and 1 A.</summary>
    public double[] Volts(TransferMap map, double contactMetres) => map.Volts(Transfers(map, contactMetres));

    /// <summary>
    /// Whether each reading keeps its sign in any likely field. One that is a near balance of larger terms does not.
    /// </summary>
    public bool[] KeepsSign(TransferMap map)
    {
        double[] transfers = Transfers(map, UsualContactMetres);
        double TermsOf(int reading) => map[reading].ToArray().Sum(term => Math.Abs(term.Weight * transfers[term.Pair]));
        bool IsClear(int reading) => Math.Abs(map.Volts(reading, transfers)) > 0.3 * TermsOf(reading);
        return [.. Enumerable.Range(0, map.ReadingCount).Select(IsClear)];
    }

    /// <summary>The transfer resistances at 1 S/m, in ohms.</summary>
    public double[] Transfers(TransferMap map, double contactMetres)
    {
        double[] all = _solved.GetOrAdd(contactMetres, _ => _mesh.Solve(new Field(0), LogCoefficients(contactMetres)));
        return [.. map.Pairs.Select(pair => all[IndexOf(pair)] / Rig.Vessel.DepthMetres)];
    }

    /// <summary>
    /// For a log-conductivity at each of the <see cref="Points"/>: the transfer resistances in ohms, and
    /// ∂ log T / ∂ log σ with a row for each of them.
    /// </summary>
    public (double[] Transfers, Matrix LogSensitivities) Linearise(TransferMap map, double[] logField)
    {
        var coefficients = new Matrix(1, _mesh.CoefficientCount);
        LogCoefficients(UsualContactMetres).CopyTo(coefficients[0]);
        logField.CopyTo(coefficients[0]);
        Vectors.Exp(coefficients[0]);
        var transfers = new double[_mesh.Pairs.Length];
        var derivatives = new Matrix(transfers.Length, _mesh.CoefficientCount);
        IDifferentiator solver = _mesh.CreateDifferentiator();
        solver.Solve(coefficients, transfers);
        solver.Differentiate(coefficients, derivatives);

        var sensitivities = new Matrix(map.Pairs.Length, Points.Length);
        foreach ((int row, int pair) in map.Pairs.Select(IndexOf).Index())
            Vectors.AddScaled(sensitivities[row], 1 / transfers[pair], derivatives[pair][..Points.Length]);
        return ([.. map.Pairs.Select(pair => transfers[IndexOf(pair)] / Rig.Vessel.DepthMetres)], sensitivities);
    }

    public (double[] Transfers, Matrix LogSensitivities) Linearise(TransferMap map) =>
        Linearise(map, new double[Points.Length]);

    private double[] LogCoefficients(double contactMetres) =>
        _mesh.LogCoefficients(0, Vectors.Filled(Rig.Electrodes.Count, Math.Log(contactMetres)));

    private int IndexOf(DrivePair pair) =>
        (pair.First * ((2 * Rig.Electrodes.Count) - pair.First - 1) / 2) + pair.Second - pair.First - 1;
}
