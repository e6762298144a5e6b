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

    // Fewer rows than this are too coarse a sample of the scalp's error.
    private const int LeastSampledRows = 32;

    // Level, right and down.
    private const int CellRuns = 3;

    private readonly Workspace workspace;
    private readonly CellGrid cells;
    private readonly IMotionEstimator estimator;
    private readonly Buffer<float> scalp;
    private readonly Extent everyRow;
    private readonly Extent centreRows;
    private readonly Buffer<int> centres;
    private readonly Stopwatch estimating = new();

    // For each pair of a batch, the runs of cells and then the error of each row. The batch takes one download.
    private readonly Buffer<float> results;
    private readonly float[] collected;
    private readonly int runLength;
    private long framesTaken;

    public MotionPipeline(Workspace workspace, CellGrid cells, FlowOptions options)
    {
        this.workspace = workspace;
        this.cells = cells;
        var layout = cells.Frame;
        float[] mask = layout.Fill((row, column) => layout.IsOnScalp(row, column) ? 1f : 0);
        scalp = workspace.Upload<float>(mask).Skip(layout.Origin);

        estimator = options.Method switch
        {
            MotionMethod.Block => new BlockFlow(workspace, cells, options.Range),
            MotionMethod.CoarseToFine => new CoarseToFineFlow(workspace, cells, options),
            _ => new HornSchunckFlow(workspace, layout, scalp, options),
        };

        everyRow = ExtentOf([new RowSet(First: 0, layout.Size, Step: 1)]);
        centreRows = estimator.CanSkipRows && cells.Across >= LeastSampledRows ? ExtentOf(cells.CentreRows) : everyRow;

        centres = workspace.Upload<int>([.. Enumerable.Range(0, cells.Count).Select(cells.Place)]);
        runLength = Layout.PadToLanes(cells.Count);

        results = workspace.Allocate<float>(MapRenderer.Batch * PairLength);
        collected = new float[MapRenderer.Batch * PairLength];

        Extent ExtentOf(RowSet[] sets)
        {
            int[] rows = [.. sets.SelectMany(set => set.Rows)];
            int OnScalp(int row) => mask.AsSpan(layout.Origin + layout.Place(row, 0), layout.Size).Count(1f);
            return new Extent(sets, rows.Length, rows.Sum(OnScalp));
        }
    }

    /// <summary>The time in the estimator alone. On a GPU it is only the time to queue the work.</summary>
    public double SecondsPerPair => estimating.Elapsed.TotalSeconds / Math.Max(1, framesTaken - UntimedFrames);

    private int FirstErrorSum => CellRuns * runLength;

    private int PairLength => FirstErrorSum + Layout.PadToLanes(everyRow.Rows);

    /// <summary>A sample for each frame and the next.</summary>
    /// <param name="frames">Each from its origin.</param>
    /// <param name="isPsnrAveraged">
    /// The PSNR of a pair may then come from the rows through the cells alone, which spares the flow of the others.
    /// </param>
    public IEnumerable<MotionSample> Pairs(IEnumerable<Buffer<float>> frames, bool isPsnrAveraged = false)
    {
        var extent = isPsnrAveraged ? centreRows : everyRow;
        Buffer<float>? before = null;
        int queued = 0;
        foreach (var frame in frames)
        {
            var flow = Estimate(frame, extent);
            if (before is { } first)
                Measure(first, frame, flow, extent, results.Skip(queued++ * PairLength));
            before = frame;
            if (queued < MapRenderer.Batch)
                continue;

            foreach (var sample in Collect(queued, extent))
                yield return sample;
            queued = 0;
        }

        foreach (var sample in Collect(queued, extent))
            yield return sample;
    }

    private MotionField Estimate(Buffer<float> frame, Extent extent)
    {
        framesTaken++;
        if (framesTaken > UntimedFrames)
            estimating.Start();
        var flow = estimator.Next(frame, extent.Sets);
        estimating.Stop();
        return flow;
    }

    private void Measure(
        Buffer<float> first,
        Buffer<float> second,
        MotionField flow,
        Extent extent,
        Buffer<float> target
    )
    {
        var layout = cells.Frame;

        workspace.Device.Launch(runLength, new SampleMotion(first, flow, centres, runLength, target));
        var sums = target.Skip(FirstErrorSum);
        foreach (var rows in extent.Sets)
        {
            workspace.Device.Launch(
                rows.Count,
                new CompensationError(
                    first,
                    second,
                    flow,
                    scalp,
                    layout.Size,
                    layout.Stride,
                    rows.First,
                    rows.Step,
                    sums
                )
            );
            sums = sums.Skip(rows.Count);
        }
    }

    private IEnumerable<MotionSample> Collect(int pairs, Extent extent)
    {
        workspace.Device.Download(results, collected.AsSpan(0, pairs * PairLength));
        for (int pair = 0; pair < pairs; pair++)
        {
            int start = pair * PairLength;
            float[] Run(int index) => collected.AsSpan(start + index * runLength, cells.Count).ToArray();
            double psnr = Psnr(collected.AsSpan(start + FirstErrorSum, extent.Rows), extent.ScalpPixels);
            yield return new MotionSample(Levels: Run(0), Right: Run(1), Down: Run(2), psnr);
        }
    }

    private static double Psnr(ReadOnlySpan<float> sums, int scalpPixels)
    {
        double squaredError = 0;
        foreach (float sum in sums)
            squaredError += sum;
        double squaredPeak = Math.Pow(2 * MapRenderer.HalfScale, 2);
        return Math.Min(HighestPsnr, 10 * Math.Log10(squaredPeak * scalpPixels / squaredError));
    }

    /// <summary>The rows whose motion is found and scored.</summary>
    private sealed record Extent(RowSet[] Sets, int Rows, int ScalpPixels);
}
