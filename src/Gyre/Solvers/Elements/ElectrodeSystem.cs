using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>One rank-one part of the system matrix: coefficient · weights·weightsᵀ on an element's unknowns.</summary>
/// <param name="Coefficient">Which coefficient scales it.</param>
/// <param name="Slot">Its place, from 0 to 3, among that coefficient's terms.</param>
/// <param name="Weights">One for each of the element's unknowns.</param>
internal readonly record struct Term(int Coefficient, int Slot, double[] Weights);

/// <summary>A triangle, or an edge of an electrode. An unknown of −1 is the grounded electrode.</summary>
internal sealed record Element(int[] Unknowns, Term[] Terms);

/// <summary>
/// The complete electrode model on quadratic triangles, per unit depth. Its matrix is linear in a list of coefficients: the conductivity
/// at the middle of each edge of the mesh, then 1/z on each edge of an electrode. The unknowns are the potentials at the vertices,
/// at the middles of the edges, and of the electrodes but the last.
/// </summary>
internal sealed class ElectrodeSystem
{
    public const int TermsPerCoefficient = 4;

    private readonly Point[] _nodes;

    public ElectrodeSystem(Rig rig, MeshGrading grading)
    {
        Mesh mesh = Mesh.Build(rig, grading);
        (WallOrder, int vertices, int wallEdges) = (rig.WallOrder, mesh.Vertices.Length, mesh.Wall.Length);
        List<Point> nodes = [.. mesh.Vertices, .. mesh.Wall.Select(edge => rig.Vessel.WallAt(edge.MiddleMetres))];
        Dictionary<(int, int), int> middles = Enumerable.Range(0, wallEdges).ToDictionary(i => (i, (i + 1) % wallEdges), i => vertices + i);
        List<Element> elements = [];
        foreach (int[] corners in mesh.Triangles)
        {
            int[] unknowns = [.. corners, 0, 0, 0], firstSlots = new int[3];
            for (int side = 0; side < 3; side++)
            {
                (int from, int to) = (corners[side], corners[(side + 1) % 3]);
                if (!middles.TryGetValue((from, to), out unknowns[3 + side]))
                {
                    (middles[(to, from)], unknowns[3 + side], firstSlots[side]) = (nodes.Count, nodes.Count, 2);
                    nodes.Add(0.5 * (nodes[from] + nodes[to]));
                }
            }
            Point[] places = [.. unknowns.Select(node => nodes[node])];
            elements.Add(new Element(unknowns, [.. Enumerable.Range(0, 3).SelectMany(side => SlopeTerms(places, side, unknowns[3 + side] - vertices, firstSlots[side]))]));
        }

        (_nodes, Points, TriangleCount) = ([.. nodes], [.. nodes.Skip(vertices)], elements.Count);
        List<int> contactElectrodes = [];
        foreach ((int i, WallEdge edge) in mesh.Wall.Index().Where(edge => edge.Item.Electrode >= 0))
        {
            int[] unknowns = [i, (i + 1) % wallEdges, vertices + i, UnknownOf(edge.Electrode)];
            elements.Add(new Element(unknowns, ContactTerms(edge.LengthMetres, Points.Length + contactElectrodes.Count)));
            contactElectrodes.Add(edge.Electrode);
        }
        (Elements, ContactElectrodes) = ([.. elements], [.. contactElectrodes]);
    }

    /// <summary>The electrodes, counter-clockwise round the wall.</summary>
    public int[] WallOrder { get; }

    /// <summary>Where the conductivity is sampled.</summary>
    public Point[] Points { get; }

    /// <summary>The electrode of each coefficient after the <see cref="Points"/>.</summary>
    public int[] ContactElectrodes { get; }

    /// <summary>The triangles, then the edges of the electrodes.</summary>
    public Element[] Elements { get; }

    public int TriangleCount { get; }

    public int NodeCount => _nodes.Length;

    public int UnknownCount => NodeCount + WallOrder.Length - 1;

    public int CoefficientCount => Points.Length + ContactElectrodes.Length;

    public int UnknownOf(int electrode) => electrode == WallOrder.Length - 1 ? -1 : NodeCount + electrode;

    public Point PlaceOf(int node) => _nodes[node];

    private static Term[] SlopeTerms(Point[] nodes, int side, int coefficient, int firstSlot)
    {
        double[] x = new double[QuadraticTriangle.Nodes], y = new double[QuadraticTriangle.Nodes];
        QuadraticTriangle.WriteSlopes(nodes, QuadraticTriangle.Middles[side], 1.0 / 3, x, y);
        return [new Term(coefficient, firstSlot, x), new Term(coefficient, firstSlot + 1, y)];
    }

    // ∫ (u − U)² over the edge, exactly, by three-point Gauss.
    private static Term[] ContactTerms(double length, int coefficient) => [.. Enumerable.Range(0, 3).Select(slot =>
    {
        double t = (slot - 1) * Math.Sqrt(0.6), scale = Math.Sqrt(length * (slot == 1 ? 8 : 5) / 18);
        return new Term(coefficient, slot, [scale * t * (t - 1) / 2, scale * t * (t + 1) / 2, scale * (1 - (t * t)), -scale]);
    })];
}
