using EegGpu.Compute;
using EegGpu.Kernels.Surfaces;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>Points on the device for each surface of a batch, which all start from the same parameters.</summary>
internal sealed class PointSet
{
    private readonly Workspace workspace;
    private readonly float[] parameters;
    private readonly Buffer<Quad> rays;

    /// <param name="workspace">Owns the buffers.</param>
    /// <param name="start">u and v, in knots.</param>
    /// <param name="surfaces">The most in a batch.</param>
    /// <param name="directions">Makes each point a ray.</param>
    public PointSet(
        Workspace workspace,
        IReadOnlyList<PlanePoint> start,
        int surfaces,
        IEnumerable<Point3>? directions = null
    )
    {
        // The spare lanes keep the arrays from lying a power of two apart, where they would evict each other from the cache.
        int count = Layout.PadToLanes(start.Count),
            total = count * surfaces + 3 * Layout.WidestLanes;
        (this.workspace, Targets) = (workspace, new Quad[total]);
        parameters =
        [
            .. Enumerable
                .Range(0, 2 * total)
                .Select(i =>
                    start.ElementAtOrDefault(i % total % count) is var place && i < total
                        ? (float)place.X
                        : (float)place.Y
                ),
        ];
        rays = directions is null
            ? workspace.Allocate<Quad>(count)
            : workspace.Upload<Quad>([.. directions.Select(direction => ControlNet.ToQuad(direction))]);
        Tied = new TiedPoints(
            count,
            total,
            workspace.Allocate<Quad>(total),
            workspace.Allocate<float>(2L * total),
            workspace.Allocate<float>(3L * total),
            workspace.Allocate<float>(9L * total),
            workspace.Allocate<int>(total)
        );
    }

    public TiedPoints Tied { get; }

    /// <summary>Each surface's are <see cref="TiedPoints.Count"/> apart. They reach the device at <see cref="Restart"/>.</summary>
    public Quad[] Targets { get; }

    public void Restart()
    {
        workspace.Device.Upload<Quad>(Targets, Tied.Targets);
        workspace.Device.Upload<float>(parameters, Tied.Parameters);
    }

    public void Project(SolveNets nets, int surfaces, int steps) =>
        workspace.Device.Launch(
            surfaces * Tied.Count,
            new ProjectPoints(nets.Nets, nets.Shape.Side, Tied, rays, steps)
        );

    /// <summary>From the surface to each point, in the order of the targets.</summary>
    public Point3[] Gaps()
    {
        float[] gaps = workspace.Download(Tied.Gaps, 3 * Tied.Total);
        return
        [
            .. Enumerable
                .Range(0, Tied.Total)
                .Select(i => new Point3(gaps[i], gaps[Tied.Total + i], gaps[2 * Tied.Total + i])),
        ];
    }
}
