using System.Runtime.CompilerServices;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Compute;

/// <summary>
/// Left' Right for two tall matrices on a device. Runs of rows are multiplied in float32, and added on the host in
/// float64.
/// </summary>
internal sealed class CrossProduct
{
    // Choices: shorter runs round less in float32, but each is one more block to download and add.
    private const int ShortestRun = 256;
    private const int MostRuns = 128;

    private readonly Workspace workspace;
    private readonly int rows;
    private readonly int columns;
    private readonly int stride;
    private readonly int runLength;
    private readonly int runs;

    // Each run's product, as [run, column of the left, column of the right].
    private readonly Buffer<float> partial;

    /// <param name="workspace">Where both lie.</param>
    /// <param name="rows">Of both.</param>
    /// <param name="columns">Of both, before padding to the lanes.</param>
    public CrossProduct(Workspace workspace, int rows, int columns)
    {
        this.workspace = workspace;
        this.rows = rows;
        this.columns = columns;
        stride = Layout.PadToLanes(columns);
        runLength = Math.Max(ShortestRun, Layout.Pieces(rows, MostRuns));
        runs = Layout.Pieces(rows, runLength);
        partial = workspace.Allocate<float>((long)runs * columns * stride);
    }

    public Matrix Of(Buffer<float> left, Buffer<float> right)
    {
        var kernel = new MultiplyMatrices(
            left,
            LeftStride: 1,
            right,
            partial,
            Rows: columns,
            Inner: rows,
            Columns: stride
        )
        {
            LeftStep = stride,
            RunLength = runLength,
        };
        workspace.Device.Launch(kernel.Items, kernel);
        float[] blocks = workspace.Download(partial, runs * columns * stride);
        Matrix transposed = SumRuns(blocks, columns, stride);
        return transposed.SubMatrix(0, columns, 0, columns).Transpose();
    }

    /// <summary>Adds consecutive blocks of rows, and returns the sum as [column, row].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix SumRuns(float[] blocks, int rows, int stride)
    {
        var total = Dense.Zeros(stride, rows);
        double[] sums = total.AsColumnMajorArray();
        for (int first = 0; first < blocks.Length; first += sums.Length)
        for (int i = 0; i < sums.Length; i++)
            sums[i] += blocks[first + i];
        return total;
    }
}
