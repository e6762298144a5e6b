using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace EegGpu.Numerics;

/// <summary>The float64 algebra that the host needs, on MathNet's column-major matrices.</summary>
internal static class Dense
{
    public static Matrix Zeros(int rows, int columns) => Matrix.Build.Dense(rows, columns);

    public static Matrix Identity(int size) => Matrix.Build.DenseIdentity(size);

    public static Span<double> ColumnSpan(this Matrix matrix, int column) =>
        matrix.AsColumnMajorArray().AsSpan(column * matrix.RowCount, matrix.RowCount);

    public static Matrix ColumnRange(this Matrix matrix, int first, int count) =>
        Matrix.Build.Dense(
            matrix.RowCount,
            count,
            matrix.AsColumnMajorArray().AsSpan(first * matrix.RowCount, count * matrix.RowCount).ToArray()
        );

    public static Matrix RowRange(this Matrix matrix, int first, int count)
    {
        var part = Zeros(count, matrix.ColumnCount);
        for (int column = 0; column < matrix.ColumnCount; column++)
            matrix.ColumnSpan(column).Slice(first, count).CopyTo(part.ColumnSpan(column));
        return part;
    }

    public static Matrix PickColumns(this Matrix matrix, IReadOnlyList<int> columns)
    {
        var picked = Zeros(matrix.RowCount, columns.Count);
        for (int i = 0; i < columns.Count; i++)
            matrix.ColumnSpan(columns[i]).CopyTo(picked.ColumnSpan(i));
        return picked;
    }

    public static Matrix JoinColumns(int rows, IEnumerable<Matrix> parts)
    {
        Matrix[] all = [.. parts];
        var joined = Zeros(rows, all.Sum(part => part.ColumnCount));
        var rest = joined.AsColumnMajorArray().AsSpan();
        foreach (double[] values in all.Select(part => part.AsColumnMajorArray()))
        {
            values.CopyTo(rest);
            rest = rest[values.Length..];
        }

        return joined;
    }

    public static double Energy(this Matrix matrix) => Dot(matrix.AsColumnMajorArray(), matrix.AsColumnMajorArray());

    /// <summary>Eight running sums whatever the processor, so that the result is the same everywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        fixed (
            double* a = left,
                b = right[..left.Length]
        )
        {
            Vector256<double> low = default,
                high = default;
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
        fixed (
            double* to = target,
                from = source[..target.Length]
        )
        {
            nint i = 0;
            for (; i + 4 <= target.Length; i += 4)
                (Vector256.Load(to + i) + Vector256.Load(from + i) * factor).Store(to + i);
            for (; i < target.Length; i++)
                to[i] += from[i] * factor;
        }
    }

    /// <summary>left' right. MathNet's own product is scalar, and starts threads that --threads does not govern.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix TransposeTimes(this Matrix left, Matrix right)
    {
        var product = Zeros(left.ColumnCount, right.ColumnCount);
        AddProducts(product, left, 0, right, 0, left.RowCount);
        return product;
    }

    /// <summary>Adds left' right over a run of rows of each. Four columns of the left and two of the right share each load.</summary>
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
        ArgumentOutOfRangeException.ThrowIfGreaterThan(
            length,
            Math.Min(left.RowCount - leftFirst, right.RowCount - rightFirst)
        );
        var (rows, stride) = (left.ColumnCount, (long)left.RowCount);
        fixed (
            double* lefts = left.AsColumnMajorArray(),
                rights = right.AsColumnMajorArray()
        )
            for (int row = 0; row < rows; row += 4)
            {
                double* a = lefts + row * stride + leftFirst,
                    b = a + Math.Min(1, rows - 1 - row) * stride,
                    c = a + Math.Min(2, rows - 1 - row) * stride,
                    d = a + Math.Min(3, rows - 1 - row) * stride;
                for (int column = 0; column < right.ColumnCount; column += 2)
                {
                    double* x = rights + (long)column * right.RowCount + rightFirst,
                        y = column + 1 < right.ColumnCount ? x + right.RowCount : x;
                    Vector256<double> ax = default,
                        bx = default,
                        cx = default,
                        dx = default,
                        ay = default,
                        by = default,
                        cy = default,
                        dy = default;
                    nint i = 0;
                    for (; i + 4 <= length; i += 4)
                    {
                        Vector256<double> one = Vector256.Load(x + i),
                            two = Vector256.Load(y + i),
                            va = Vector256.Load(a + i),
                            vb = Vector256.Load(b + i),
                            vc = Vector256.Load(c + i),
                            vd = Vector256.Load(d + i);
                        ax += va * one;
                        bx += vb * one;
                        cx += vc * one;
                        dx += vd * one;
                        ay += va * two;
                        by += vb * two;
                        cy += vc * two;
                        dy += vd * two;
                    }

                    Vector256<double> withX = Vector256.Create(Total(ax), Total(bx), Total(cx), Total(dx)),
                        withY = Vector256.Create(Total(ay), Total(by), Total(cy), Total(dy));
                    for (; i < length; i++)
                    {
                        withX += Vector256.Create(a[i], b[i], c[i], d[i]) * x[i];
                        withY += Vector256.Create(a[i], b[i], c[i], d[i]) * y[i];
                    }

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Vector256<double> sums) => sums[0] + sums[1] + (sums[2] + sums[3]);

    public static Matrix Times(this Matrix left, Matrix right) => left.Transpose().TransposeTimes(right);

    /// <summary>The sum of each column times its own transpose.</summary>
    public static Matrix Scatter(this Matrix samples)
    {
        const int Block = 512;
        var sum = Zeros(samples.RowCount, samples.RowCount);
        for (int first = 0; first < samples.ColumnCount; first += Block)
        {
            var block = samples.ColumnRange(first, Math.Min(Block, samples.ColumnCount - first)).Transpose();
            AddScaled(sum.AsColumnMajorArray(), block.TransposeTimes(block).AsColumnMajorArray(), 1);
        }

        return sum;
    }

    /// <summary>The mean column.</summary>
    public static double[] MeanColumn(this Matrix samples)
    {
        var mean = new double[samples.RowCount];
        for (int column = 0; column < samples.ColumnCount; column++)
            AddScaled(mean, samples.ColumnSpan(column), 1.0 / samples.ColumnCount);
        return mean;
    }

    public static void AddToColumns(this Matrix samples, double[] column, double factor)
    {
        for (int i = 0; i < samples.ColumnCount; i++)
            AddScaled(samples.ColumnSpan(i), column, factor);
    }

    /// <summary>Eigenvalues of a symmetric matrix, largest first, with their vectors as columns.</summary>
    public static (double[] Values, Matrix Vectors) Eigen(this Matrix symmetric)
    {
        int size = symmetric.RowCount;

        // The solver's tolerances are absolute, and volts squared are near 1e-12.
        double scale = Math.Max(Math.Sqrt(symmetric.Energy()), 1e-150);
        var decomposition = ((symmetric + symmetric.Transpose()) * (0.5 / scale)).Evd(Symmetricity.Symmetric);
        int[] order = [.. Enumerable.Range(0, size).OrderByDescending(i => decomposition.EigenValues[i].Real)];
        return (
            [.. order.Select(i => decomposition.EigenValues[i].Real * scale)],
            decomposition.EigenVectors.PickColumns(order)
        );
    }

    public static Matrix ScaleColumns(this Matrix matrix, Func<int, double> factor)
    {
        var scaled = Zeros(matrix.RowCount, matrix.ColumnCount);
        for (int column = 0; column < matrix.ColumnCount; column++)
            AddScaled(scaled.ColumnSpan(column), matrix.ColumnSpan(column), factor(column));
        return scaled;
    }

    /// <summary>An orthonormal basis of the columns, in their order, without those that add no new direction.</summary>
    public static Matrix Orthonormalize(this Matrix columns)
    {
        var basis = columns.Clone();
        var kept = new List<int>();
        for (int i = 0; i < basis.ColumnCount; i++)
        {
            var column = basis.ColumnSpan(i);
            double before = Dot(column, column);

            // Twice is enough to make Gram-Schmidt orthogonal to rounding.
            for (int pass = 0; pass < 2; pass++)
                foreach (int earlier in kept)
                    AddScaled(column, basis.ColumnSpan(earlier), -Dot(column, basis.ColumnSpan(earlier)));
            double after = Dot(column, column);
            if (!(after > 1e-12 * before))
                continue;
            AddScaled(column, column, 1 / Math.Sqrt(after) - 1);
            kept.Add(i);
        }

        return basis.PickColumns(kept);
    }

    /// <summary>Solves with a symmetric positive semi-definite matrix, whose diagonal is raised by a share of its mean.</summary>
    public static Matrix SolveRidge(this Matrix normal, Matrix right, double ridge = 1e-12) =>
        (normal + Identity(normal.RowCount) * (ridge * normal.Trace() / normal.RowCount + 1e-300))
            .Cholesky()
            .Solve(right);

    /// <summary>Columns as float32 rows of a padded length, which is how kernels take them.</summary>
    public static float[] ToPaddedColumns(this Matrix matrix, int stride)
    {
        var padded = new float[checked(matrix.ColumnCount * stride)];
        for (int column = 0; column < matrix.ColumnCount; column++)
        {
            var values = matrix.ColumnSpan(column);
            for (int row = 0; row < values.Length; row++)
                padded[column * stride + row] = (float)values[row];
        }

        return padded;
    }

    /// <summary>The value below which this share of the values lies.</summary>
    public static double Quantile(this IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        double place = share * (sorted.Length - 1);
        int below = (int)place;
        return sorted[below] + (place - below) * (sorted[Math.Min(below + 1, sorted.Length - 1)] - sorted[below]);
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);
}
