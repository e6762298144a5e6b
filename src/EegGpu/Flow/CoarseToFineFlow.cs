using EegGpu.Compute;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>
/// Horn and Schunck's flow, solved to convergence: a vector for every cell. An iteration spreads motion by only one
/// node, so coarse grids carry it across the map, and each starts the next finer one.
/// </summary>
internal sealed class CoarseToFineFlow : IMotionEstimator
{
    // Once it has converged, an alpha of one grey level lets each contour go its own way, and a spline's ripples show
    // as motion. This many times as much binds the vectors of a patch together. More would slow patches that pass.
    private const double AlphaScale = 30;

    // The finest grid warps so many times, with at least so many iterations after each. A coarser one has a quarter
    // of the nodes, and twice as many of both. Ten times the iterations then move the vectors by about 1%.
    private const int Warps = 2;
    private const int LeastIterations = 16;
    private const int MostEffort = 4;

    // No grid is made coarser than this many nodes across.
    private const int CoarsestNodes = 6;

    private readonly Workspace workspace;
    private readonly FrameLayout layout;
    private readonly FlowOptions options;
    private readonly float step;

    // Coarsest first. The first is never solved: its vectors stay zero, and start the next.
    private readonly List<Level> levels = [];
    private readonly Buffer<int> places;
    private Buffer<float>? before;

    public CoarseToFineFlow(Workspace workspace, CellGrid cells, FlowOptions options)
    {
        this.workspace = workspace;
        this.options = options;
        layout = cells.Frame;
        step = Math.Max(1, layout.Size / 100);

        int spacing = cells.Side;
        do
        {
            levels.Insert(0, NewLevel(spacing));
            spacing *= 2;
        } while (Layout.Pieces(layout.Size, spacing) >= CoarsestNodes);
        levels.Insert(0, NewLevel(spacing));

        int finestStride = levels[^1].Grid.Stride;
        int Node(int pixels) => Math.Min(pixels / cells.Side, cells.Across - 1);
        int NodeOf(int pixel) => Node(pixel / layout.Stride) * finestStride + Node(pixel % layout.Stride);
        places = workspace.Upload<int>([.. Enumerable.Range(0, layout.Items).Select(NodeOf)]);
    }

    public bool CanSkipRows => false;

    public MotionField Next(Buffer<float> frame, RowSet[] rows)
    {
        for (int index = 1; index < levels.Count; index++)
        {
            var (coarse, fine) = (levels[index - 1], levels[index]);
            workspace.Device.Launch(fine.Items, new ExpandFlow(coarse.Grid, coarse.Flow, fine.Grid, fine.Flow));
            int effort = Math.Min(MostEffort, 1 << (levels.Count - 1 - index));
            Solve(fine, before ?? frame, frame, effort);
        }

        before = frame;
        return levels[^1].Flow with { Places = places, IsInBlocks = 1 };
    }

    private void Solve(Level level, Buffer<float> first, Buffer<float> second, int effort)
    {
        // The smoothness is of vectors a pixel apart, whatever the grid.
        var (grid, flow, spare, constraint) = level;
        float alpha = (float)(AlphaScale * options.Alpha / grid.Spacing);
        var warp = new WarpFlow(first, second, layout.Size, layout.Stride, grid, step, alpha * alpha, flow, constraint);
        var there = new RelaxFreeFlow(grid, constraint, From: flow, To: spare);
        var back = there with { From = spare, To = flow };

        // An even number leaves the vectors where they began.
        int sweeps = 2 * Layout.Pieces(effort * Math.Max(LeastIterations, options.Iterations), 2);
        for (int turn = 0; turn < effort * Warps; turn++)
        {
            workspace.Device.Launch(level.Items, warp);
            workspace.Device.LaunchSweeps(level.Items, sweeps, reach: grid.Stride + 1, there, back);
        }
    }

    private Level NewLevel(int spacing)
    {
        var nodes = new FrameLayout(Layout.Pieces(layout.Size, spacing));
        bool IsInside(int index) => index >= 0 && index < nodes.Size;
        var grid = new FlowGrid(
            X: Plane((_, column) => (column + 0.5f) * spacing),
            Y: Plane((row, _) => (row + 0.5f) * spacing),
            Inside: Plane((row, column) => IsInside(row) && IsInside(column) ? 1 : 0),
            nodes.Size,
            nodes.Stride,
            spacing
        );
        return new Level(grid, NewField(), NewField(), new FlowConstraint(Zeros(), Zeros(), Zeros()));

        Buffer<float> Plane(Func<int, int, float> value) =>
            workspace.Upload<float>(nodes.Fill(value)).Skip(nodes.Origin);
        Buffer<float> Zeros() => workspace.Allocate<float>(nodes.Length).Skip(nodes.Origin);
        MotionField NewField() => new(Right: Zeros(), Down: Zeros());
    }

    private sealed record Level(FlowGrid Grid, MotionField Flow, MotionField Spare, FlowConstraint Constraint)
    {
        public int Items => Grid.Across * Grid.Stride;
    }
}
