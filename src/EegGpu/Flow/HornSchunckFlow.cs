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

        var ownPlaces = workspace.Upload<int>([.. Enumerable.Range(0, layout.Items)]);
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
        MotionField NewField() => new(Right: NewPlane(), Down: NewPlane(), ownPlaces);
    }

    public MotionField Next(Buffer<float> frame)
    {
        start = start with { First = start.Second, Second = start.First };
        Smooth(frame, target: start.Second);
        device.Launch(layout.Items, start);

        // A pixel's furthest neighbour is a row and a column away.
        var there = new RelaxFlow(start.Constraint, From: start.Flow, To: spare, layout.Stride);
        var back = there with { From = spare, To = start.Flow };
        device.LaunchSweeps(layout.Items, sweeps: iterations - 1, reach: layout.Stride + 1, there, back);
        return iterations % 2 == 1 ? start.Flow : spare;
    }

    /// <summary>A Gaussian down the columns, and then along the rows.</summary>
    private void Smooth(Buffer<float> frame, Buffer<float> target)
    {
        // The derivatives read one row past the picture, and the second pass reads into the rows on either side.
        int row = layout.Stride;
        int secondPass = layout.Items + row;
        int firstPass = row + secondPass + row;
        device.Launch(firstPass, new SmoothAxis(frame.Skip(-row), halfSmoothed.Skip(-row), Step: row));
        device.Launch(secondPass, new SmoothAxis(halfSmoothed, target, Step: 1));
    }
}
