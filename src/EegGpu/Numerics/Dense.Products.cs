using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EegGpu.Numerics;

internal static partial class Dense
{
    /// <summary>The sum of the squares of all the entries.</summary>
    public static double Energy(this Matrix matrix) => Dot(matrix.AsColumnMajorArray(), matrix.AsColumnMajorArray());

    public static double ColumnEnergy(this Matrix matrix, int column) =>
        Dot(matrix.ColumnSpan(column), matrix.ColumnSpan(column));

    /// <summary>Eight running sums whatever the processor, so that the result is the same everywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        fixed (double* a = left)
        fixed (double* b = right[..left.Length])
        {
            Vector256<double> low = default;
            Vector256<double> high = default;
            nint i = 0;
            for (; i + 8 <= left.Length; i += 8)
            {
                low += Vector256.Load(a + i) * Vector256.Load(b + i);
                high += Vector256.Load(a + i + 4) * Vector256.Load(b + i + 4);
            }

            double total = Total(low + high);
            for (; i < left.Length; i++)
                total += a[i] * b[i];
            return total;
        }
    }

    /// <summary>target += factor * source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void AddScaled(Span<double> target, ReadOnlySpan<double> source, double factor)
    {
        fixed (double* to = target)
        fixed (double* from = source[..target.Length])
        {
            nint i = 0;
            for (; i + 4 <= target.Length; i += 4)
            {
                var sum = Vector256.Load(to + i) + Vector256.Load(from + i) * factor;
                sum.Store(to + i);
            }

            for (; i < target.Length; i++)
                to[i] += from[i] * factor;
        }
    }

    public static Matrix Times(this Matrix left, Matrix right) => left.Transposed().TransposeTimes(right);

    /// <summary>
    /// left' right. MathNet's own product is scalar, and starts threads that --threads does not govern.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix TransposeTimes(this Matrix left, Matrix right)
    {
        var product = Zeros(left.ColumnCount, right.ColumnCount);
        AddProducts(product, left, leftFirst: 0, right, rightFirst: 0, length: left.RowCount);
        return product;
    }

    /// <summary>The sum of each column times its own transpose: [signal, signal] from [signal, time].</summary>
    public static Matrix Scatter(this Matrix samples)
    {
        // A block at a time, so that a long recording is never copied whole.
        const int Block = 512;
        var sum = Zeros(samples.RowCount, samples.RowCount);
        for (int first = 0; first < samples.ColumnCount; first += Block)
        {
            var block = samples.ColumnRange(first, Math.Min(Block, samples.ColumnCount - first)).Transposed();
            AddScaled(sum.AsColumnMajorArray(), block.TransposeTimes(block).AsColumnMajorArray(), factor: 1);
        }

        return sum;
    }

    /// <summary>
    /// Adds left' right over a run of rows of each. Four columns of the left and two of the right share each load.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void AddProducts(
        Matrix sums,
        Matrix left,
        int leftFirst,
        Matrix right,
        int rightFirst,
        int length
    )
    {
        int longest = Math.Min(left.RowCount - leftFirst, right.RowCount - rightFirst);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, longest);
        int rows = left.ColumnCount;
        long stride = left.RowCount;
        fixed (double* lefts = left.AsColumnMajorArray())
        fixed (double* rights = right.AsColumnMajorArray())
        {
            for (int row = 0; row < rows; row += 4)
            {
                // Columns past the end repeat the last one, in place of tail code.
                double* a = lefts + row * stride + leftFirst;
                double* b = a + Math.Min(1, rows - 1 - row) * stride;
                double* c = a + Math.Min(2, rows - 1 - row) * stride;
                double* d = a + Math.Min(3, rows - 1 - row) * stride;
                for (int column = 0; column < right.ColumnCount; column += 2)
                {
                    double* x = rights + (long)column * right.RowCount + rightFirst;
                    double* y = column + 1 < right.ColumnCount ? x + right.RowCount : x;
                    DotFourByTwo(a, b, c, d, x, y, length, out var withX, out var withY);

                    var target = sums.AsColumnMajorArray().AsSpan(column * sums.RowCount + row);
                    for (int k = 0; k < Math.Min(4, rows - row); k++)
                    {
                        target[k] += withX[k];
                        if (y != x)
                            target[sums.RowCount + k] += withY[k];
                    }
                }
            }
        }
    }

    /// <summary>The dot products of the columns a, b, c and d with the column x, and with the column y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void DotFourByTwo(
        double* a,
        double* b,
        double* c,
        double* d,
        double* x,
        double* y,
        int length,
        out Vector256<double> withX,
        out Vector256<double> withY
    )
    {
        Vector256<double> ax = default;
        Vector256<double> bx = default;
        Vector256<double> cx = default;
        Vector256<double> dx = default;
        Vector256<double> ay = default;
        Vector256<double> by = default;
        Vector256<double> cy = default;
        Vector256<double> dy = default;
        nint i = 0;
        for (; i + 4 <= length; i += 4)
        {
            var fromX = Vector256.Load(x + i);
            var fromY = Vector256.Load(y + i);
            var fromA = Vector256.Load(a + i);
            var fromB = Vector256.Load(b + i);
            var fromC = Vector256.Load(c + i);
            var fromD = Vector256.Load(d + i);
            ax += fromA * fromX;
            bx += fromB * fromX;
            cx += fromC * fromX;
            dx += fromD * fromX;
            ay += fromA * fromY;
            by += fromB * fromY;
            cy += fromC * fromY;
            dy += fromD * fromY;
        }

        withX = Vector256.Create(Total(ax), Total(bx), Total(cx), Total(dx));
        withY = Vector256.Create(Total(ay), Total(by), Total(cy), Total(dy));
        for (; i < length; i++)
        {
            var lefts = Vector256.Create(a[i], b[i], c[i], d[i]);
            withX += lefts * x[i];
            withY += lefts * y[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Vector256<double> sums) => sums[0] + sums[1] + (sums[2] + sums[3]);
}
