using System.Runtime.CompilerServices;

namespace Gyre.Numerics;

/// <summary>Products of a matrix and a vector, four rows at a time, at one vector width.</summary>
internal abstract class MatrixVector
{
    public static MatrixVector Widest { get; } = For(VectorWidths.Widest);

    public static MatrixVector For(VectorWidth width) => width.Create(new Factory());

    /// <summary>result = A·x. The lengths must agree.</summary>
    public abstract void Apply(Matrix a, ReadOnlySpan<double> x, Span<double> result);

    /// <summary>result += factor·Aᵀ·x. The lengths must agree.</summary>
    public abstract void AddRows(Matrix a, ReadOnlySpan<double> x, Span<double> result, double factor);

    private sealed class Factory : ILaneFactory<MatrixVector>
    {
        public MatrixVector Create<T>()
            where T : unmanaged, ILanes<T> => new MatrixVector<T>();
    }
}

internal sealed unsafe class MatrixVector<T> : MatrixVector
    where T : unmanaged, ILanes<T>
{
    private const int Height = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Matrix a, ReadOnlySpan<double> x, Span<double> result)
    {
        int row = 0;
        nint wide = x.Length / T.Count * T.Count;
        for (; row + Height <= result.Length; row += Height)
        {
            fixed (
                double* r0 = a[row],
                    r1 = a[row + 1],
                    r2 = a[row + 2],
                    r3 = a[row + 3],
                    values = x
            )
            {
                T s0 = default,
                    s1 = default,
                    s2 = default,
                    s3 = default;
                for (nint j = 0; j < wide; j += T.Count)
                {
                    T value = *(T*)(values + j);
                    s0 = T.MultiplyAdd(*(T*)(r0 + j), value, s0);
                    s1 = T.MultiplyAdd(*(T*)(r1 + j), value, s1);
                    s2 = T.MultiplyAdd(*(T*)(r2 + j), value, s2);
                    s3 = T.MultiplyAdd(*(T*)(r3 + j), value, s3);
                }

                (double t0, double t1, double t2, double t3) = (T.Sum(s0), T.Sum(s1), T.Sum(s2), T.Sum(s3));
                for (nint j = wide; j < x.Length; j++)
                {
                    t0 += r0[j] * values[j];
                    t1 += r1[j] * values[j];
                    t2 += r2[j] * values[j];
                    t3 += r3[j] * values[j];
                }

                (result[row], result[row + 1], result[row + 2], result[row + 3]) = (t0, t1, t2, t3);
            }
        }

        for (; row < result.Length; row++)
            result[row] = Vectors.Dot(a[row], x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddRows(Matrix a, ReadOnlySpan<double> x, Span<double> result, double factor)
    {
        int row = 0;
        nint wide = result.Length / T.Count * T.Count;
        for (; row + Height <= x.Length; row += Height)
        {
            fixed (
                double* r0 = a[row],
                    r1 = a[row + 1],
                    r2 = a[row + 2],
                    r3 = a[row + 3],
                    sums = result
            )
            {
                (double x0, double x1) = (factor * x[row], factor * x[row + 1]);
                (double x2, double x3) = (factor * x[row + 2], factor * x[row + 3]);
                (T w0, T w1, T w2, T w3) = (T.Broadcast(x0), T.Broadcast(x1), T.Broadcast(x2), T.Broadcast(x3));
                for (nint j = 0; j < wide; j += T.Count)
                {
                    T sum = T.MultiplyAdd(w1, *(T*)(r1 + j), T.MultiplyAdd(w0, *(T*)(r0 + j), *(T*)(sums + j)));
                    *(T*)(sums + j) = T.MultiplyAdd(w3, *(T*)(r3 + j), T.MultiplyAdd(w2, *(T*)(r2 + j), sum));
                }

                for (nint j = wide; j < result.Length; j++)
                    sums[j] = sums[j] + (x0 * r0[j]) + (x1 * r1[j]) + (x2 * r2[j]) + (x3 * r3[j]);
            }
        }

        for (; row < x.Length; row++)
            Vectors.AddScaled(result, factor * x[row], a[row]);
    }
}
