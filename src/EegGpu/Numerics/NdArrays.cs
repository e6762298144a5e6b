namespace EegGpu.Numerics;

/// <summary>Between the matrices that analyses compute with and the arrays that results hold.</summary>
internal static class NdArrays
{
    /// <summary>As [row, column].</summary>
    public static NdArray<double> ToNdArray(this Matrix matrix) =>
        new(matrix.Transposed().AsColumnMajorArray(), matrix.RowCount, matrix.ColumnCount);

    /// <summary>As [row, column], for rows of one length.</summary>
    public static NdArray<double> StackRows(this IReadOnlyCollection<double[]> rows, int columns) =>
        new([.. rows.SelectMany(row => row)], rows.Count, columns);

    /// <summary>Picks rows of a matrix, in the order given.</summary>
    public static Matrix PickRows(this Matrix matrix, IReadOnlyList<int> rows) =>
        matrix.Transposed().PickColumns(rows).Transposed();

    /// <summary>Takes each row's own mean out of it, in place.</summary>
    public static void CentreRows(this Matrix samples) => samples.AddToColumns(samples.MeanColumn(), -1);
}
