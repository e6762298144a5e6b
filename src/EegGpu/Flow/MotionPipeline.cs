using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>What is kept of a pair of frames.</summary>
/// <param name="Levels">[cell]: the first frame's grey level.</param>
/// <param name="Right">[cell]: the motion along a row, in pixels.</param>
/// <param name="Down">[cell]: that along a column.</param>
/// <param name="Psnr">Of the whole scalp, in dB.</param>
internal sealed record MotionSample(float[] Levels, float[] Right, float[] Down, double Psnr);

/// <summary>
/// Takes frames through motion estimation on the device. Only the cells and the sums of errors come back.
/// </summary>
internal sealed class MotionPipeline
{
    // Frames that agree to rounding have no finite PSNR.
    private const double HighestPsnr = 100;

    // The first pair compiles the estimator, so it is not timed.
    private const int UntimedFrames = 2;

    // Level, right and down.
    private const int CellRuns = 3;

    private readonly Workspace workspace;
    private readonly CellGrid cells;
    private readonly IMotionEstimator estimator;
    private readonly Buffer<float> scalp;
    private readonly int scalpPixels;
    private readonly Buffer<int> centres;
    private readonly Stopwatch estimating = new();

    // For each pair of a batch, the runs of cells and then the sums of errors. The batch takes one download.
    private readonly Buffer<float> results;
    private readonly float[] collected;
    private readonly int runLength;
    private readonly int errorSums;

    public MotionPipeline(Workspace workspace, CellGrid cells, FlowOptions options)
    {
        this.workspace = workspace;
        this.cells = cells;
        var layout = cells.Frame;
        float[] mask = layout.Fill((row, column) => layout.IsOnScalp(row, column) ? 1f : 0);
        scalp = workspace.Upload<float>(mask).Skip(layout.Origin);
        scalpPixels = mask.AsSpan().Count(1f);

        estimator =
            options.Method == MotionMethod.Block
                ? new BlockFlow(workspace, cells, options.Range)
                : new HornSchunckFlow(workspace, layout, scalp, options);

        centres = workspace.Upload<int>([.. Enumerable.Range(0, cells.Count).Select(cells.Place)]);
        runLength = Layout.PadToLanes(cells.Count);
        errorSums = Layout.Pieces(layout.Size, CompensationError.Band) * layout.Stride;
        results = workspace.Allocate<float>(MapRenderer.Batch * PairLength);
        collected = new float[MapRenderer.Batch * PairLength];
    }

    /// <summary>The time in the estimator alone. On a GPU it is only the time to queue the work.</summary>
    public double SecondsPerPair => estimating.Elapsed.TotalSeconds / Math.Max(1, Frames - UntimedFrames);

    /// <summary>How many have been taken so far.</summary>
    public long Frames { get; private set; }

    private int FirstErrorSum => CellRuns * runLength;

    private int PairLength => FirstErrorSum + errorSums;

    /// <summary>A sample for each frame and the next.</summary>
    public IEnumerable<MotionSample> Pairs(IEnumerable<Buffer<float>> frames)
    {
        Buffer<float>? before = null;
        int queued = 0;
        foreach (var frame in frames)
        {
            var flow = Estimate(frame);
            if (before is { } first)
                Measure(first, frame, flow, results.Skip(queued++ * PairLength));
            before = frame;
            if (queued < MapRenderer.Batch)
                continue;

            foreach (var sample in Collect(queued))
                yield return sample;
            queued = 0;
        }

        foreach (var sample in Collect(queued))
            yield return sample;
    }

    private MotionField Estimate(Buffer<float> frame)
    {
        Frames++;
        if (Frames > UntimedFrames)
            estimating.Start();
        var flow = estimator.Next(frame);
        estimating.Stop();
        return flow;
    }

    private void Measure(Buffer<float> first, Buffer<float> second, MotionField flow, Buffer<float> target)
    {
        var layout = cells.Frame;
        var sums = target.Skip(FirstErrorSum);
        var compensate = new CompensationError(first, second, flow, scalp, layout.Size, layout.Stride, sums);
        workspace.Device.Launch(runLength, new SampleMotion(first, flow, centres, runLength, target));
        workspace.Device.Launch(errorSums, compensate);
    }

    private IEnumerable<MotionSample> Collect(int pairs)
    {
        workspace.Device.Download(results, collected.AsSpan(0, pairs * PairLength));
        for (int pair = 0; pair < pairs; pair++)
        {
            int start = pair * PairLength;
            float[] Run(int index) => collected.AsSpan(start + index * runLength, cells.Count).ToArray();
            double psnr = Psnr(collected.AsSpan(start + FirstErrorSum, errorSums));
            yield return new MotionSample(Levels: Run(0), Right: Run(1), Down: Run(2), psnr);
        }
    }

    private double Psnr(ReadOnlySpan<float> sums)
    {
        double squaredError = 0;
        foreach (float sum in sums)
            squaredError += sum;
        double squaredPeak = Math.Pow(2 * MapRenderer.HalfScale, 2);
        return Math.Min(HighestPsnr, 10 * Math.Log10(squaredPeak * scalpPixels / squaredError));
    }
}
