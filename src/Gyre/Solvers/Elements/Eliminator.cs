using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>Two of a plan's drives, the first before the second, whose transfer resistance is wanted.</summary>
internal readonly record struct DrivePair(int First, int Second);

/// <summary>Replays an <see cref="EliminationPlan"/> for one thread, with a different field in each lane.</summary>
internal abstract class Eliminator
{
    public static Eliminator Create(EliminationPlan plan, DrivePair[] pairs, VectorWidth width) =>
        width.Create(new Factory(plan, pairs));

    /// <summary>Writes the transfer resistances, one pair a row, for the coefficients in each column.</summary>
    public abstract void Solve(Matrix coefficients, Matrix transfers);

    private sealed class Factory(EliminationPlan plan, DrivePair[] pairs) : ILaneFactory<Eliminator>
    {
        public Eliminator Create<T>()
            where T : unmanaged, ILanes<T> => new Eliminator<T>(plan, pairs);
    }
}

internal sealed unsafe class Eliminator<T>(EliminationPlan plan, DrivePair[] pairs) : Eliminator
    where T : unmanaged, ILanes<T>
{
    private const int Block = 4;

    private readonly Matrix _workspace = new(1, (plan.WorkspaceLength + Matrix.LineLength) * T.Count);
    private readonly Matrix _columns = new(
        1,
        (plan.Fronts.Max(front => front.Size) + Matrix.LineLength) * Block * T.Count
    );

    public override void Solve(Matrix coefficients, Matrix transfers)
    {
        fixed (
            double* input = coefficients,
                output = transfers
        )
        {
            for (int column = 0; column < coefficients.Columns; column += T.Count)
                Run(plan.Entries, input + column, coefficients.Stride, output + column, transfers.Stride, factor: null);
        }
    }

    /// <summary>Solves with coefficients and results packed, lane by lane.</summary>
    /// <param name="entries">The plan's entries, or a changed copy.</param>
    /// <param name="coefficients">The coefficients.</param>
    /// <param name="transfers">Takes the transfer resistances.</param>
    /// <param name="factor">If not empty, takes minus the multipliers of L: front by front, column by column.</param>
    public void Solve(Entry[] entries, ReadOnlySpan<double> coefficients, Span<double> transfers, Span<double> factor)
    {
        fixed (
            double* input = coefficients,
                output = transfers[..(pairs.Length * T.Count)],
                saved = factor
        )
            Run(entries, input, T.Count, output, T.Count, (T*)saved);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(
        Entry[] entries,
        double* coefficients,
        nint inputStride,
        double* transfers,
        nint outputStride,
        T* factor
    )
    {
        Front[] fronts = plan.Fronts;
        fixed (
            double* workspace = _workspace,
                columns = _columns
        )
        fixed (Entry* firstEntry = entries)
        fixed (int* parentRows = plan.ParentRows)
        {
            Entry* entry = firstEntry;
            for (int index = 0, stamp = 0; index < fronts.Length; index++)
            {
                ref readonly Front front = ref fronts[index];
                T* matrix = (T*)workspace + front.Offset;
                if (front.IsLeaf)
                    Clear(matrix, front.Size);
                for (; stamp < front.StampEnd; stamp++)
                {
                    Stamp element = plan.Stamps[stamp];
                    T first = *(T*)(coefficients + (element.First * inputStride));
                    T second = *(T*)(coefficients + (element.Second * inputStride));
                    T third = *(T*)(coefficients + (element.Third * inputStride));
                    for (Entry* end = firstEntry + element.EntryEnd; entry < end; entry++)
                    {
                        T sum = T.MultiplyAdd(second, T.Broadcast(entry->Second), matrix[entry->Offset]);
                        sum = T.MultiplyAdd(first, T.Broadcast(entry->First), sum);
                        matrix[entry->Offset] = T.MultiplyAdd(third, T.Broadcast(entry->Third), sum);
                    }
                }
                if (front.Parent < 0)
                {
                    foreach ((int offset, double value) in plan.Border)
                        matrix[offset] = T.Broadcast(value);
                }

                EliminateAll(matrix, front.Size, front.Pivots, (T*)columns);
                if (factor is not null)
                    factor = Save(matrix, front.Size, front.Pivots, factor);
                if (front.Parent >= 0)
                {
                    T* parent = (T*)workspace + fronts[front.Parent].Offset;
                    if (front.IsFirstChild)
                        Clear(parent, fronts[front.Parent].Size);
                    AddRemainder(matrix, front.Size, front.Pivots, parentRows + front.FirstRow, parent);
                }
            }

            int pivots = fronts[^1].Pivots;
            for (int i = 0; i < pairs.Length; i++)
            {
                int offset = Front.RowStart(pivots + pairs[i].Second) + pivots + pairs[i].First;
                *(T*)(transfers + (i * outputStride)) = default(T) - ((T*)workspace)[offset];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Clear(T* matrix, int size) => new Span<T>(matrix, Front.RowStart(size)).Clear();

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T* Save(T* matrix, int size, int pivots, T* factor)
    {
        for (int column = 0; column < pivots; column++)
        {
            T* entry = matrix + Front.RowStart(column + 1) + column;
            for (nint row = column + 1; row < size; entry += ++row)
                *factor++ = *entry;
        }
        return factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddRemainder(T* matrix, nint size, nint pivots, int* parentRows, T* parent)
    {
        T* source = matrix + Front.RowStart((int)pivots);
        for (nint row = pivots; row < size; source += ++row)
        {
            T* target = parent + Front.RowStart(parentRows[row]);
            for (nint column = pivots; column <= row; column++)
                target[parentRows[column]] += source[column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void EliminateAll(T* matrix, int size, int pivots, T* columns)
    {
        int done = 0;
        for (; done + Block <= pivots; done += Block)
            Eliminate<Four>(matrix, size, done, columns);
        if (pivots - done == 3)
            Eliminate<Three>(matrix, size, done, columns);
        else if (pivots - done == 2)
            Eliminate<Two>(matrix, size, done, columns);
        else if (pivots - done == 1)
            Eliminate<One>(matrix, size, done, columns);
    }

    /// <summary>
    /// Eliminates up to four pivots: their columns become minus L's, and their old values, in
    /// <paramref name="columns"/>, update the rest.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Eliminate<TPivots>(T* matrix, nint size, nint first, T* columns)
        where TPivots : struct, ICount
    {
        // r is minus the reciprocal of a pivot; w is an entry of L·D; n is minus an entry of L.
        T minusOne = T.Broadcast(-1);
        T r1 = default,
            r2 = default,
            r3 = default;
        T w10 = default,
            w20 = default,
            w21 = default,
            w30 = default,
            w31 = default,
            w32 = default;
        nint row = first;
        T* a = matrix + Front.RowStart((int)first) + first;
        T r0 = minusOne / a[0];
        a += ++row;
        if (TPivots.Count > 1)
        {
            w10 = a[0];
            a[0] = w10 * r0;
            r1 = minusOne / T.MultiplyAdd(a[0], w10, a[1]);
            a += ++row;
        }
        if (TPivots.Count > 2)
        {
            w20 = a[0];
            a[0] = w20 * r0;
            w21 = T.MultiplyAdd(a[0], w10, a[1]);
            a[1] = w21 * r1;
            r2 = minusOne / T.MultiplyAdd(a[1], w21, T.MultiplyAdd(a[0], w20, a[2]));
            a += ++row;
        }
        if (TPivots.Count > 3)
        {
            w30 = a[0];
            a[0] = w30 * r0;
            w31 = T.MultiplyAdd(a[0], w10, a[1]);
            a[1] = w31 * r1;
            w32 = T.MultiplyAdd(a[1], w21, T.MultiplyAdd(a[0], w20, a[2]));
            a[2] = w32 * r2;
            r3 = minusOne / T.MultiplyAdd(a[2], w32, T.MultiplyAdd(a[1], w31, T.MultiplyAdd(a[0], w30, a[3])));
            a += ++row;
        }

        // One field has its columns one after another, so that they can lie along a vector.
        nint apart = T.Count == 1 ? size : 1;
        T* below = a;
        for (T* w = columns; row < size; a += ++row, w += T.Count == 1 ? 1 : Block)
        {
            T n0 = a[0] = (w[0] = a[0]) * r0;
            if (TPivots.Count < 2)
                continue;
            T n1 = a[1] = (w[apart] = T.MultiplyAdd(n0, w10, a[1])) * r1;
            if (TPivots.Count < 3)
                continue;
            T n2 = a[2] = (w[2 * apart] = T.MultiplyAdd(n1, w21, T.MultiplyAdd(n0, w20, a[2]))) * r2;
            if (TPivots.Count > 3)
                a[3] =
                    (w[3 * apart] = T.MultiplyAdd(n2, w32, T.MultiplyAdd(n1, w31, T.MultiplyAdd(n0, w30, a[3])))) * r3;
        }

        if (T.Count == 1)
            RowUpdate.Run<TPivots>((double*)below, first + TPivots.Count, size, (double*)columns);
        else
            Update<TPivots>(below, first + TPivots.Count, size, columns);
    }

    // Two rows at a time share each load of the columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Update<TPivots>(T* upper, nint top, nint size, T* columns)
        where TPivots : struct, ICount
    {
        nint row = top;
        if ((size - top) % 2 == 1)
        {
            T* diagonal = upper + TPivots.Count;
            *diagonal = Combine<TPivots>(*diagonal, upper[0], upper[1], upper[2], upper[3], columns);
            upper += ++row;
        }
        for (; row < size; row += 2)
        {
            T* lower = upper + row + 1;
            T* w = columns;
            T u0 = upper[0];
            T u1 = upper[1];
            T u2 = upper[2];
            T u3 = upper[3];
            T l0 = lower[0];
            T l1 = lower[1];
            T l2 = lower[2];
            T l3 = lower[3];
            T* a = upper + TPivots.Count;
            T* b = lower + TPivots.Count;
            for (T* end = a + (row - top); a <= end; a++, b++, w += Block)
            {
                // Both sums come before either store, after which w would have to be loaded again.
                T upperSum = Combine<TPivots>(*a, u0, u1, u2, u3, w);
                T lowerSum = Combine<TPivots>(*b, l0, l1, l2, l3, w);
                *a = upperSum;
                *b = lowerSum;
            }
            *b = Combine<TPivots>(*b, l0, l1, l2, l3, w);
            upper = lower + row + 2;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Combine<TPivots>(T sum, T n0, T n1, T n2, T n3, T* w)
        where TPivots : struct, ICount
    {
        sum = T.MultiplyAdd(n0, w[0], sum);
        if (TPivots.Count > 1)
            sum = T.MultiplyAdd(n1, w[1], sum);
        if (TPivots.Count > 2)
            sum = T.MultiplyAdd(n2, w[2], sum);
        if (TPivots.Count > 3)
            sum = T.MultiplyAdd(n3, w[3], sum);
        return sum;
    }
}
