using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Compute;

/// <summary>
/// Left' Right for two tall matrices on a device. Runs of rows are multiplied in float32, and added with twice
/// that precision.
/// </summary>
internal sealed class CrossProduct
{
    // Choices: shorter runs round less in float32, but each is one more block to add.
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
    private readonly RunSums sums;

    /// <param name="workspace">Where both lie.</param>
    /// <param name="rows">Of both.</param>
    /// <param name="columns">Of both, before padding to the lanes.</param>
    /// <param name="pairs">The products that are made at once.</param>
    public CrossProduct(Workspace workspace, int rows, int columns, int pairs)
    {
        this.workspace = workspace;
        this.rows = rows;
        this.columns = columns;
        stride = Layout.PadToLanes(columns);
        runLength = Math.Max(ShortestRun, Layout.Pieces(rows, MostRuns));
        runs = Layout.Pieces(rows, runLength);
        partial = workspace.Allocate<float>((long)runs * columns * stride);
        sums = new RunSums(workspace, columns * stride, pairs);
    }

    /// <summary>Each pair's product, as [column of the left, column of the right].</summary>
    public Matrix[] Of(params ReadOnlySpan<(Buffer<float> Left, Buffer<float> Right)> pairs)
    {
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            var (left, right) = pairs[pair];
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
            sums.Add(pair, partial, runs);
        }

        return
        [
            .. sums.Download()
                .Select(sum => Matrix.Build.Dense(stride, columns, sum).RowRange(0, columns).Transposed()),
        ];
    }
}
