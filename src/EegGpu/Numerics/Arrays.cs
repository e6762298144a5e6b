using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegGpu.Numerics;

/// <summary>
/// Between rectangular arrays, which the public types use, and the flat spans that kernels and files use.
/// </summary>
internal static class Arrays
{
    public static Span<T> AsSpan<T>(this Array array)
        where T : unmanaged
    {
        if (array.GetType().GetElementType() != typeof(T))
            throw new ArrayTypeMismatchException();
        ref byte first = ref MemoryMarshal.GetArrayDataReference(array);
        return MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref first), array.Length);
    }

    public static double[] Flatten(this Array array) => array.AsSpan<double>().ToArray();

    public static int[] Shape(this Array array) => [.. Enumerable.Range(0, array.Rank).Select(array.GetLength)];

    /// <summary>As [point, axis].</summary>
    public static double[,] ToRows(this IReadOnlyList<Point3> points)
    {
        var rows = new double[points.Count, 3];
        for (int i = 0; i < points.Count; i++)
            (rows[i, 0], rows[i, 1], rows[i, 2]) = points[i];
        return rows;
    }

    /// <summary>From a flat [point, axis].</summary>
    public static Point3[] ToPoints(this double[] flat) => MemoryMarshal.Cast<double, Point3>(flat.AsSpan()).ToArray();

    /// <summary>Probabilities in proportion to the exponentials of the values.</summary>
    public static double[] Softmax(double[] logs)
    {
        double largest = logs.Max();
        double[] weights = [.. logs.Select(log => Math.Exp(log - largest))];
        double total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }

    /// <summary>The index of the largest value; the first of equals.</summary>
    public static int ArgMax(this IReadOnlyList<double> values)
    {
        int best = 0;
        for (int i = 1; i < values.Count; i++)
            best = values[i] > values[best] ? i : best;
        return best;
    }

    /// <summary>Where any index lies in a series that is mirrored about its first and last samples.</summary>
    public static int Mirrored(int index, int length)
    {
        int period = Math.Max(1, 2 * (length - 1));
        int within = Math.Abs(index) % period;
        return Math.Min(within, period - within);
    }
}
