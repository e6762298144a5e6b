using EegGpu.Compute;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>Takes a run of frames through drawing, motion and tracking, on one device.</summary>
internal sealed class Follower(
    Workspace workspace,
    MapRenderer renderer,
    CellGrid cells,
    ScalpPlane plane,
    FlowOptions options
)
{
    // A batch of frames, the one before it, and the planes of Horn and Schunck's method.
    private const int Planes = 2 * MapRenderer.Batch + 11;

    private readonly Tracker[] trackers =
    [
        .. new[] { Polarity.Positive, Polarity.Negative }
            .Where(sign => options.Polarity == sign || options.Polarity == Polarity.Both)
            .Select(sign => new Tracker(cells, plane, options, sign)),
    ];

    public MotionPipeline Pipeline { get; } = new(workspace, cells, options);

    public long Bytes => (long)sizeof(float) * Planes * cells.Frame.Length;

    /// <summary>Another follower, on a branch of the device.</summary>
    public Follower CopyTo(Workspace branch) => new(branch, renderer.CopyTo(branch), cells, plane, options);

    /// <param name="volts">[electrode, frame].</param>
    /// <param name="ranges">[frame]: the volts at the end of the colour scale.</param>
    /// <param name="isTrial">Of a single trial, only the mean PSNR is kept.</param>
    /// <param name="keep">Is given each pair.</param>
    public Trail[] Follow(Matrix volts, double[] ranges, bool isTrial, Action<MotionSample> keep)
    {
        var samples = Pipeline.Pairs(renderer.Frames(volts, ranges), isPsnrAveraged: isTrial);
        foreach (var (pair, sample) in samples.Index())
        {
            foreach (var tracker in trackers)
                tracker.Add(pair, sample);
            keep(sample);
        }

        var trails = trackers.SelectMany(tracker => tracker.Finish(volts.ColumnCount - 1));
        return [.. trails.OrderBy(trail => trail.Clusters[0].Point.Pair)];
    }
}
