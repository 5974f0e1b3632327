using System.Runtime.CompilerServices;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;
using Gyre.Rigs;

namespace Gyre.Analysis;

/// <summary>
/// Turns a belief into draws, one a column: a row for the conductivity at each node, then a row for each coordinate of
/// the swirl and the core.
/// </summary>
internal sealed class FieldDraws
{
    private readonly StateSpace _space;
    private readonly int _nodes;
    private readonly Matrix _basis;
    private readonly Matrix _normals;
    private readonly Pool<Matrix[]> _scratch;

    public FieldDraws(StateSpace space, Point[] nodes)
    {
        _space = space;
        _nodes = nodes.Length;
        _normals = SigmaDraws.For(space.Dimension);
        Matrix field = space.Basis(nodes);

        // The field's basis at the nodes, then columns that pass the swirl's and the core's coordinates through.
        double Entry(int k, int j) =>
            j < _nodes ? field[k, j]
            : j == RowOf(k) ? 1
            : 0;
        _basis = Matrix.From(space.FirstContact, RowOf(space.FirstContact), Entry);
        _scratch = new Pool<Matrix[]>(() =>
            [
                new(_basis.Columns, MostColumns),
                new(space.Dimension, Math.Max(_basis.Columns, MostColumns)),
                new(1, _basis.Columns),
            ]
        );
    }

    public int MostColumns => 2 * _normals.Columns;

    public int RowOf(int coordinate) => _nodes + coordinate - _space.FieldCount;

    public int CountFor(Belief belief) => (belief as Sample)?.States.Rows ?? MostColumns;

    /// <summary>Hands over the draws a block at a time, each with the number of its first.</summary>
    public void Visit(Belief belief, Action<Matrix, int> use)
    {
        using var lease = _scratch.Rent();
        for (int first = 0; first < CountFor(belief); first += MostColumns)
        {
            Matrix block = lease.Item[0].LeftColumns(Math.Min(MostColumns, CountFor(belief) - first));
            if (belief is Sample sample)
                Write(sample.States.RowRange(first, block.Columns), lease.Item[1], block);
            else
                Write((Gaussian)belief, lease.Item[1].LeftColumns(_basis.Columns), lease.Item[2][0], block);
            use(block, first);
        }
    }

    private void Write(Matrix states, Matrix scratch, Matrix block)
    {
        Matrix columns = scratch.RowRange(0, _basis.Rows).LeftColumns(states.Rows);
        states.LeftColumns(_basis.Rows).TransposeTo(columns);
        Dense.Multiply(_basis, columns, block, Product.TransposeLeft);
        for (int node = 0; node < _nodes; node++)
            Vectors.Exp(block[node], _space.LogMedian);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(Gaussian gaussian, Matrix scratch, Span<double> centres, Matrix block)
    {
        Matrix departures = gaussian.Memo is null
            ? Departures(gaussian, scratch, block)
            : gaussian
                .OfRoot(this, () =>
                    new StrongBox<Matrix>(Departures(gaussian, scratch, Matrix.Transient(block.Rows, block.Columns)))
                )
                .Value;

        centres.Clear();
        Dense.AddRows(_basis, gaussian.Mean, centres);
        Vectors.Exp(centres[.._nodes], _space.LogMedian);
        for (int node = 0; node < _nodes; node++)
            Vectors.Scale(departures[node], centres[node], block[node]);
        for (int row = _nodes; row < block.Rows; row++)
        {
            departures[row].CopyTo(block[row]);
            Vectors.Shift(block[row], centres[row]);
        }
    }

    // How each draw departs from the mean: by a factor at the nodes, and by a difference elsewhere. The second half are
    // the opposites of the first, which saves half the products and exponentials.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Departures(Gaussian gaussian, Matrix spread, Matrix result)
    {
        int half = _normals.Columns;
        Dense.Multiply(gaussian.Root.LeftColumns(_basis.Rows), _basis, spread);
        Dense.Multiply(spread, _normals, result.LeftColumns(half), Product.TransposeLeft);
        for (int node = 0; node < _nodes; node++)
        {
            Span<double> row = result[node];
            Vectors.Exp(row[..half]);
            Vectors.Reciprocal(row[..half], row[half..]);
        }

        for (int row = _nodes; row < result.Rows; row++)
            Vectors.Scale(result[row][..half], -1, result[row][half..]);
        return result;
    }
}
