using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>A pair of frames, by cell: the first one's grey level, and the motion in pixels. The PSNR is of the whole scalp, in dB.</summary>
internal sealed record MotionSample(float[] Levels, float[] Right, float[] Down, double Psnr);

/// <summary>Takes frames through motion estimation on the device. Only the cells and the sums of errors come back.</summary>
internal sealed class MotionPipeline
{
    // Frames that agree to rounding have no finite PSNR.
    private const double HighestPsnr = 100;

    private readonly Workspace workspace;
    private readonly CellGrid cells;
    private readonly IMotionEstimator estimator;
    private readonly Buffer<float> scalp,
        results;
    private readonly Buffer<int> centres;
    private readonly int padded,
        sums,
        scalpPixels;
    private readonly Stopwatch estimating = new();

    public MotionPipeline(Workspace workspace, CellGrid cells, FlowOptions options)
    {
        var layout = cells.Frame;
        float[] mask = layout.Fill((row, column) => layout.IsOnScalp(row, column) ? 1f : 0);
        (this.workspace, this.cells, scalp, scalpPixels) = (
            workspace,
            cells,
            workspace.Upload<float>(mask).Skip(layout.Origin),
            mask.AsSpan().Count(1f)
        );
        estimator =
            options.Method == MotionMethod.Block
                ? new BlockFlow(workspace, cells, options.Range)
                : new HornSchunckFlow(workspace, layout, scalp, options);
        centres = workspace.Upload<int>([
            .. Enumerable
                .Range(0, cells.Count)
                .Select(cell => cells.Centre(cell / cells.Across) * layout.Stride + cells.Centre(cell % cells.Across)),
        ]);
        (padded, sums) = (
            Layout.PadToLanes(cells.Count),
            Layout.Pieces(layout.Size, CompensationError.Band) * layout.Stride
        );
        results = workspace.Allocate<float>(3L * padded + sums);
    }

    /// <summary>The time in the estimator alone, after the first pair, which compiles it. On a GPU it is only the time to queue the work.</summary>
    public double SecondsPerPair => estimating.Elapsed.TotalSeconds / Math.Max(1, Frames - 2);

    public long Frames { get; private set; }

    public IEnumerable<MotionSample> Pairs(IEnumerable<Buffer<float>> frames)
    {
        Buffer<float>? before = null;
        foreach (var frame in frames)
        {
            if (++Frames > 2)
                estimating.Start();
            var flow = estimator.Next(frame);
            estimating.Stop();
            if (before is { } first)
                yield return Measure(first, frame, flow);
            before = frame;
        }
    }

    private MotionSample Measure(Buffer<float> first, Buffer<float> second, MotionField flow)
    {
        workspace.Device.Launch(padded, new SampleMotion(first, flow, centres, padded, results));
        workspace.Device.Launch(
            sums,
            new CompensationError(
                first,
                second,
                flow,
                scalp,
                cells.Frame.Size,
                cells.Frame.Stride,
                results.Skip(3 * padded)
            )
        );
        float[] all = workspace.Download(results, 3 * padded + sums);
        double error = 0;
        foreach (float sum in all.AsSpan(3 * padded))
            error += sum;
        return new MotionSample(
            all[..cells.Count],
            all[padded..(padded + cells.Count)],
            all[(2 * padded)..(2 * padded + cells.Count)],
            Math.Min(HighestPsnr, 10 * Math.Log10(Math.Pow(2 * MapRenderer.HalfScale, 2) * scalpPixels / error))
        );
    }
}
