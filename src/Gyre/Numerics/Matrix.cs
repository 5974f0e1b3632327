using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Gyre.Numerics;

/// <summary>
/// A view of a dense matrix, stored row by row with each row starting on a cache line.
/// Like <see cref="Memory{T}"/>, a copy of the view shares the numbers.
/// </summary>
public readonly struct Matrix
{
    /// <summary>
    /// Doubles in a cache line, and in the widest register. Kernels may write to the padding that fills a row up to it.
    /// </summary>
    internal const int LineLength = 8;

    private readonly double[] _store;
    private readonly int _offset;

    /// <summary>Makes a matrix of zeros.</summary>
    internal Matrix(int rows, int columns)
        : this(rows, columns, pinned: true) { }

    // Kernels are right at any address, and faster on a cache line. Pinning keeps a matrix there, but only a full
    // collection frees it.
    private unsafe Matrix(int rows, int columns, bool pinned)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        Rows = rows;
        Columns = columns;

        Stride = StrideFor(columns);
        _store = GC.AllocateArray<double>(checked((rows * Stride) + LineLength), pinned);
        fixed (double* start = _store)
            _offset = (int)((-(nint)start & 63) / sizeof(double));
    }

    private Matrix(double[] store, int offset, int rows, int columns, int stride)
    {
        _store = store;
        _offset = offset;
        Rows = rows;
        Columns = columns;
        Stride = stride;
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    internal int Stride { get; }

    /// <summary>One row.</summary>
    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows);
            return _store.AsSpan(_offset + (row * Stride), Columns);
        }
    }

    /// <summary>One entry.</summary>
    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref this[row][column];
    }

    /// <summary>Makes a square matrix with the given diagonal.</summary>
    internal static Matrix Diagonal(ReadOnlySpan<double> entries)
    {
        Matrix matrix = Transient(entries.Length, entries.Length);
        for (int i = 0; i < entries.Length; i++)
            matrix[i, i] = entries[i];
        return matrix;
    }

    /// <summary>Makes an identity matrix.</summary>
    internal static Matrix Identity(int order) => Diagonal(Vectors.Filled(order, 1));

    /// <summary>Makes a matrix from a function of row and column.</summary>
    internal static Matrix From(int rows, int columns, Func<int, int, double> entry)
    {
        var matrix = new Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            Span<double> row = matrix[i];
            for (int j = 0; j < row.Length; j++)
                row[j] = entry(i, j);
        }
        return matrix;
    }

    /// <summary>A view of some rows.</summary>
    internal Matrix RowRange(int first, int count)
    {
        if (first < 0 || count < 0 || first + count > Rows)
            throw new ArgumentOutOfRangeException(nameof(count), "The rows lie outside the matrix.");
        return new Matrix(_store, _offset + (first * Stride), count, Columns, Stride);
    }

    /// <summary>A view in which each run of some rows is one long row, with their padding inside it.</summary>
    internal Matrix Folded(int rowsEach) => new(_store, _offset, Rows / rowsEach, rowsEach * Stride, rowsEach * Stride);

    /// <summary>A view of another shape on the same store, which must be large enough. Its entries are undefined.</summary>
    internal Matrix Reshaped(int rows, int columns)
    {
        int stride = StrideFor(columns);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((long)rows * stride, (long)Rows * Stride);
        return new Matrix(_store, _offset, rows, columns, stride);
    }

    /// <summary>Makes an independent copy.</summary>
    internal Matrix Clone()
    {
        Matrix copy = Transient(Rows, Columns);
        CopyTo(copy);
        return copy;
    }

    /// <summary>Copies the entries to the top left of a matrix that is at least as large.</summary>
    internal void CopyTo(Matrix destination)
    {
        for (int i = 0; i < Rows; i++)
            this[i].CopyTo(destination[i]);
    }

    /// <summary>Sets every entry to zero.</summary>
    internal void Clear()
    {
        for (int i = 0; i < Rows; i++)
            this[i].Clear();
    }

    /// <summary>Makes the transpose.</summary>
    internal Matrix Transposed()
    {
        var transpose = new Matrix(Columns, Rows);
        TransposeTo(transpose);
        return transpose;
    }

    /// <summary>Lets the <c>fixed</c> statement take the address of the first entry.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    internal ref double GetPinnableReference() => ref _store[_offset];

    /// <summary>A matrix of zeros that is not expected to outlive a few frames.</summary>
    internal static Matrix Transient(int rows, int columns) => new(rows, columns, pinned: false);

    internal static int Padded(int columns) => (columns + LineLength - 1) / LineLength * LineLength;

    /// <summary>
    /// A view of some columns, from the start of a cache line. As a kernel's output it lets the rest of its last line
    /// be overwritten.
    /// </summary>
    internal Matrix ColumnRange(int first, int count)
    {
        if (first % LineLength != 0 || first < 0 || count < 0 || first + count > Columns)
            throw new ArgumentOutOfRangeException(
                nameof(count),
                "The columns lie outside the matrix, or do not start a cache line."
            );
        return new Matrix(_store, _offset + first, Rows, count, Stride);
    }

    internal Matrix LeftColumns(int count) => ColumnRange(0, count);

    internal Matrix Corner(int order) => RowRange(0, order).LeftColumns(order);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal unsafe void TransposeTo(Matrix destination)
    {
        if (destination.Rows != Columns || destination.Columns != Rows)
            throw new ArgumentException("The destination does not have the transposed shape.", nameof(destination));
        fixed (
            double* source = this,
                target = destination
        )
        {
            int blockRows = Avx.IsSupported ? Rows & ~3 : 0;
            int blockColumns = Columns & ~3;
            for (nint i = 0; i < blockRows; i += 4)
            {
                for (nint j = 0; j < blockColumns; j += 4)
                {
                    double* from = source + (i * Stride) + j;
                    double* to = target + (j * destination.Stride) + i;
                    TransposeBlock(from, Stride, to, destination.Stride);
                }
            }
            for (nint i = 0; i < Rows; i++)
            {
                for (nint j = i < blockRows ? blockColumns : 0; j < Columns; j++)
                    target[(j * destination.Stride) + i] = source[(i * Stride) + j];
            }
        }
    }

    /// <summary>The entries, row after row.</summary>
    internal double[] ToArray()
    {
        var entries = new double[Rows * Columns];
        for (int i = 0; i < Rows; i++)
            this[i].CopyTo(entries.AsSpan(i * Columns));
        return entries;
    }

    /// <summary>
    /// Replaces each entry v by exp(v + its row's shift). The padding takes part, so that no row has a scalar tail.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void ExpRows(ReadOnlySpan<double> shifts)
    {
        for (int i = 0; i < Rows; i++)
            Vectors.Exp(_store.AsSpan(_offset + (i * Stride), Padded(Columns)), shifts[i]);
    }

    /// <summary>Copies the upper triangle over the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void MirrorUpper()
    {
        Span<double> entries = _store.AsSpan(_offset);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < i; j++)
                entries[(i * Stride) + j] = entries[(j * Stride) + i];
        }
    }

    internal void AddToDiagonal(double value)
    {
        for (int i = 0; i < Rows; i++)
            this[i, i] += value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void TransposeBlock(double* from, nint fromStride, double* to, nint toStride)
    {
        Vector256<double> a = Avx.LoadVector256(from);
        Vector256<double> b = Avx.LoadVector256(from + fromStride);
        Vector256<double> c = Avx.LoadVector256(from + (2 * fromStride));
        Vector256<double> d = Avx.LoadVector256(from + (3 * fromStride));
        (a, b, c, d) = (Avx.UnpackLow(a, b), Avx.UnpackHigh(a, b), Avx.UnpackLow(c, d), Avx.UnpackHigh(c, d));
        Avx.Store(to, Avx.Permute2x128(a, c, 0x20));
        Avx.Store(to + toStride, Avx.Permute2x128(b, d, 0x20));
        Avx.Store(to + (2 * toStride), Avx.Permute2x128(a, c, 0x31));
        Avx.Store(to + (3 * toStride), Avx.Permute2x128(b, d, 0x31));
    }

    // An odd number of lines keeps the entries of a column out of each other's cache sets.
    private static int StrideFor(int columns) => LineLength * ((Padded(columns) / LineLength) | 1);
}
