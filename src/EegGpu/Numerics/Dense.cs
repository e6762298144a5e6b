using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>The float64 algebra that the host needs, on MathNet's column-major matrices.</summary>
internal static partial class Dense
{
    public static Matrix Zeros(int rows, int columns) => Matrix.Build.Dense(rows, columns);

    public static Matrix Identity(int size) => Matrix.Build.DenseIdentity(size);

    public static Span<double> ColumnSpan(this Matrix matrix, int column) =>
        matrix.AsColumnMajorArray().AsSpan(column * matrix.RowCount, matrix.RowCount);

    /// <summary>A tile at a time. MathNet's own walks whole rows, and misses the cache at every entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix Transposed(this Matrix matrix)
    {
        const int Tile = 16;
        var (rows, columns) = (matrix.RowCount, matrix.ColumnCount);
        double[] source = matrix.AsColumnMajorArray();
        double[] target = GC.AllocateUninitializedArray<double>(source.Length);
        for (int top = 0; top < rows; top += Tile)
        {
            for (int left = 0; left < columns; left += Tile)
            {
                for (int row = top; row < Math.Min(top + Tile, rows); row++)
                {
                    var run = target.AsSpan(row * columns + left, Math.Min(Tile, columns - left));
                    for (int i = 0; i < run.Length; i++)
                        run[i] = source[(left + i) * rows + row];
                }
            }
        }

        return Matrix.Build.Dense(columns, rows, target);
    }

    public static Matrix ColumnRange(this Matrix matrix, int first, int count)
    {
        var values = matrix.AsColumnMajorArray().AsSpan(first * matrix.RowCount, count * matrix.RowCount);
        return Matrix.Build.Dense(matrix.RowCount, count, values.ToArray());
    }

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

    public static Matrix ScaleColumns(this Matrix matrix, Func<int, double> factor)
    {
        var scaled = Zeros(matrix.RowCount, matrix.ColumnCount);
        for (int column = 0; column < matrix.ColumnCount; column++)
            AddScaled(scaled.ColumnSpan(column), matrix.ColumnSpan(column), factor(column));
        return scaled;
    }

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
}
