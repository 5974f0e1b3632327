using System.Numerics;
using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Solvers.Elements;

/// <summary>
/// Takes up to four pivots off the rest of one field's front. With no other field to fill the lanes, a row does. A
/// row's last vector reaches into the next row, which is written back as it was.
/// </summary>
internal static unsafe class RowUpdate
{
    /// <param name="row">The first pivot's column in the first row to update, in a triangle that is packed by rows.</param>
    /// <param name="top">That row's number.</param>
    /// <param name="size">The front's order.</param>
    /// <param name="columns">The pivots' old columns, each <paramref name="size"/> after the last.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Run<TPivots>(double* row, nint top, nint size, double* columns)
        where TPivots : struct, ICount
    {
        int lanes = Vector<double>.Count;
        double* second = columns + size;
        double* third = second + size;
        double* fourth = third + size;
        nint number = top;

        // Rows come in bands that end in the same vector, with one more lane each.
        for (nint last = 0; number < size; last += lanes)
        {
            Vector<long> outside = Vector<long>.Indices;
            for (nint end = Math.Min(size, number + lanes); number < end; row += ++number)
            {
                Vector<double> n0 = new(row[0]);
                Vector<double> n1 = TPivots.Count > 1 ? new(row[1]) : default;
                Vector<double> n2 = TPivots.Count > 2 ? new(row[2]) : default;
                Vector<double> n3 = TPivots.Count > 3 ? new(row[3]) : default;
                double* target = row + TPivots.Count;
                outside -= Vector<long>.One;
                for (nint j = 0; ; j += lanes)
                {
                    Vector<double> old = Vector.Load(target + j);
                    Vector<double> sum = Vector.MultiplyAddEstimate(n0, Vector.Load(columns + j), old);
                    if (TPivots.Count > 1)
                        sum = Vector.MultiplyAddEstimate(n1, Vector.Load(second + j), sum);
                    if (TPivots.Count > 2)
                        sum = Vector.MultiplyAddEstimate(n2, Vector.Load(third + j), sum);
                    if (TPivots.Count > 3)
                        sum = Vector.MultiplyAddEstimate(n3, Vector.Load(fourth + j), sum);
                    if (j == last)
                    {
                        Vector.ConditionalSelect(Vector.IsNegative(outside), sum, old).Store(target + j);
                        break;
                    }

                    sum.Store(target + j);
                }
            }
        }
    }
}
