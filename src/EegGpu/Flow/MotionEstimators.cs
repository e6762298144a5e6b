using EegGpu.Compute;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;

namespace EegGpu.Flow;

internal interface IMotionEstimator
{
    /// <summary>The motion from the frame before to this one, which means nothing for the first. Each frame is prepared once, for both of its pairs.</summary>
    MotionField Next(Buffer<float> frame);
}

internal sealed class HornSchunckFlow : IMotionEstimator
{
    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly int iterations;
    private readonly Buffer<float> halfSmoothed;
    private readonly MotionField spare;
    private StartFlow start;

    public HornSchunckFlow(Workspace workspace, FrameLayout layout, Buffer<float> scalp, FlowOptions options)
    {
        (device, this.layout, iterations) = (workspace.Device, layout, options.Iterations);
        Buffer<float> Plane() => workspace.Allocate<float>(layout.Length).Skip(layout.Origin);
        var own = workspace.Upload<int>([.. Enumerable.Range(0, layout.Items)]);
        (halfSmoothed, spare) = (Plane(), new MotionField(Plane(), Plane(), own));
        start = new StartFlow(
            Plane(),
            Plane(),
            scalp,
            layout.Stride,
            (float)(options.Alpha * options.Alpha),
            new(Plane(), Plane(), own),
            new(Plane(), Plane(), Plane()),
            iterations > 1 ? 1 : 0
        );
    }

    public MotionField Next(Buffer<float> frame)
    {
        start = start with { First = start.Second, Second = start.First };
        device.Launch(
            layout.Items + 3 * layout.Stride,
            new SmoothAxis(frame.Skip(-layout.Stride), halfSmoothed.Skip(-layout.Stride), layout.Stride)
        );
        device.Launch(layout.Items + layout.Stride, new SmoothAxis(halfSmoothed, start.Second, 1));
        device.Launch(layout.Items, start);
        var (current, next) = (start.Flow, spare);
        for (int iteration = 1; iteration < iterations; iteration++, (current, next) = (next, current))
            device.Launch(layout.Items, new RelaxFlow(start.Constraint, current, next, layout.Stride));
        return current;
    }
}

internal sealed class BlockFlow : IMotionEstimator
{
    private readonly Device device;
    private readonly Buffer<int> order;
    private readonly VectorMedian median;
    private readonly int length,
        origin,
        blocks;
    private MatchBlocks match;

    public BlockFlow(Workspace workspace, CellGrid cells, int range)
    {
        // A spare lane ends each row of blocks, so that the median never takes the next row for a neighbour.
        var (layout, side, across) = (cells.Frame, cells.Side, Layout.PadToLanes(cells.Across + 1));
        int beyond = Layout.Pieces(range, side),
            run = Layout.PadToLanes(cells.Across + 2 * beyond),
            rowStride = side * run;
        (device, blocks, length, origin) = (
            workspace.Device,
            cells.Across * across,
            (cells.Across * side + 2 * range + 2) * rowStride + across,
            (range + 1) * rowStride
        );
        int Place(int i)
        {
            // The blocks left of the picture are kept at the end of the run before, which leaves block 0 aligned.
            int at = i + beyond,
                row = at / rowStride - range - 1,
                column = (at % run - beyond) * side + at % rowStride / run;
            return Math.Clamp(row, 0, layout.Size - 1) * layout.Stride + Math.Clamp(column, 0, layout.Size - 1);
        }

        order = workspace.Upload<int>([.. Enumerable.Range(0, length).Select(Place)]);
        var shifts = Enumerable.Range(-range, 2 * range + 1).ToArray();
        var candidates = workspace.Upload<int>([
            .. from down in shifts
            from right in shifts
            orderby down * down + right * right
            from part in new[] { right, down }
            select part,
        ]);
        var columns = workspace.Upload<int>([
            .. Enumerable
                .Range(beyond * side - range, side + 2 * range)
                .Select(column => column % side * run + column / side - beyond),
        ]);
        var places = workspace.Upload<int>([
            .. Enumerable
                .Range(0, layout.Items)
                .Select(i => i / layout.Stride / side * across + Math.Min(i % layout.Stride, layout.Size - 1) / side),
        ]);
        Buffer<float> Vectors() => workspace.Allocate<float>(blocks + 4 * across).Skip(2 * across);
        Buffer<float> Reordered() => workspace.Allocate<float>(length).Skip(origin);
        var scalp = workspace
            .Upload<float>([
                .. Enumerable
                    .Range(0, blocks + 4 * across)
                    .Select(i => cells.IsOnScalp(i / across - 2, i % across) ? 1f : 0),
            ])
            .Skip(2 * across);
        match = new MatchBlocks(
            Reordered(),
            Reordered(),
            columns,
            rowStride,
            side,
            range,
            candidates,
            across,
            new(Vectors(), Vectors(), places)
        );
        median = new VectorMedian(match.Found, scalp, across, new(Vectors(), Vectors(), places));
    }

    public MotionField Next(Buffer<float> frame)
    {
        match = match with { First = match.Second, Second = match.First };
        device.Launch(length, new ReorderPixels(frame, order, match.Second.Skip(-origin)));
        device.Launch(blocks, match);
        device.Launch(blocks, median);
        return median.To;
    }
}
