using System.Runtime.CompilerServices;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Compute;

/// <summary>Left' Right for two tall matrices on a device. Runs of rows are multiplied in float32, and added on the host in float64.</summary>
internal sealed class CrossProduct
{
    private const int ShortestRun = 256,
        MostRuns = 128;

    private readonly Workspace workspace;
    private readonly int rows,
        columns,
        stride,
        run,
        runs;
    private readonly Buffer<float> partial;

    /// <param name="workspace">Where both lie.</param>
    /// <param name="rows">Of both.</param>
    /// <param name="columns">Of both, before padding to the lanes.</param>
    public CrossProduct(Workspace workspace, int rows, int columns)
    {
        (this.workspace, this.rows, this.columns, stride) = (workspace, rows, columns, Layout.PadToLanes(columns));
        run = Math.Max(ShortestRun, Layout.Pieces(rows, MostRuns));
        runs = Layout.Pieces(rows, run);
        partial = workspace.Allocate<float>((long)runs * columns * stride);
    }

    public Matrix Of(Buffer<float> left, Buffer<float> right)
    {
        var kernel = new MultiplyMatrices(left, 1, right, partial, columns, rows, stride)
        {
            LeftStep = stride,
            RunLength = run,
        };
        workspace.Device.Launch(kernel.Items, kernel);
        return SumRuns(workspace.Download(partial, runs * columns * stride), columns, stride)
            .SubMatrix(0, columns, 0, columns)
            .Transpose();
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
