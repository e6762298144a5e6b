using EegGpu.Compute;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>The optical flow of Horn and Schunck (1981) between smoothed frames: a vector for every pixel.</summary>
internal sealed class HornSchunckFlow : IMotionEstimator
{
    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly int iterations;
    private readonly Buffer<float> halfSmoothed;

    // An iteration reads one field and writes another: this one and the start's, by turns.
    private readonly MotionField spare;

    // The first iteration, which holds the two smoothed frames.
    private StartFlow start;

    public HornSchunckFlow(Workspace workspace, FrameLayout layout, Buffer<float> scalp, FlowOptions options)
    {
        device = workspace.Device;
        this.layout = layout;
        iterations = options.Iterations;

        halfSmoothed = NewPlane();
        spare = NewField();
        start = new StartFlow(
            First: NewPlane(),
            Second: NewPlane(),
            Scalp: scalp,
            Stride: layout.Stride,
            AlphaSquared: (float)(options.Alpha * options.Alpha),
            Flow: NewField(),
            Constraint: new FlowConstraint(AlongRow: NewPlane(), AlongColumn: NewPlane(), InTime: NewPlane()),
            KeepsConstraint: iterations > 1 ? 1 : 0
        );

        Buffer<float> NewPlane() => workspace.Allocate<float>(layout.Length).Skip(layout.Origin);
        MotionField NewField() => new(Right: NewPlane(), Down: NewPlane());
    }

    public bool CanSkipRows => iterations == 1;

    public MotionField Next(Buffer<float> frame, RowSet[] rows)
    {
        start = start with { First = start.Second, Second = start.First };
        foreach (var set in rows)
        {
            Smooth(frame, set, target: start.Second);
            var (items, runs) = set.Cover(layout.Stride);
            device.Launch(items, start with { Runs = runs });
        }

        // A pixel's furthest neighbour is a row and a column away.
        var there = new RelaxFlow(start.Constraint, From: start.Flow, To: spare, layout.Stride);
        var back = there with { From = spare, To = start.Flow };
        device.LaunchSweeps(layout.Items, sweeps: iterations - 1, reach: layout.Stride + 1, there, back);
        return iterations % 2 == 1 ? start.Flow : spare;
    }

    /// <summary>A Gaussian down the columns, and then along the rows.</summary>
    private void Smooth(Buffer<float> frame, RowSet rows, Buffer<float> target)
    {
        // The derivatives also read the row below, and the second pass reads a little beyond both ends.
        int row = layout.Stride;
        var down = rows.Cover(row, before: Layout.WidestLanes, after: row + Layout.WidestLanes);
        var along = rows.Cover(row, after: row);
        device.Launch(down.Items, new SmoothAxis(frame, halfSmoothed, Step: row, down.Runs));
        device.Launch(along.Items, new SmoothAxis(halfSmoothed, target, Step: 1, along.Runs));
    }
}
