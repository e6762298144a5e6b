using EegGpu.Compute;
using EegGpu.Kernels.Surfaces;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>Points on the device for each surface of a batch, which all start from the same parameters.</summary>
internal sealed class PointSet
{
    // These keep the arrays from lying a power of two apart, where they would evict each other from the cache.
    private const int SpareLanes = 3 * Layout.WidestLanes;

    // The arrays of each kind: u and v; x, y and z; and a basis for each of 3 x 3 control points.
    private const int ParameterArrays = 2;
    private const int GapArrays = 3;
    private const int BasisArrays = 9;

    private readonly Workspace workspace;
    private readonly float[] startingParameters;
    private readonly Buffer<Quad> rays;

    /// <param name="workspace">Owns the buffers.</param>
    /// <param name="start">[point]: u and v, in knots.</param>
    /// <param name="surfaces">The most in a batch.</param>
    /// <param name="directions">Makes each point a ray.</param>
    public PointSet(
        Workspace workspace,
        IReadOnlyList<PlanePoint> start,
        int surfaces,
        IEnumerable<Point3>? directions = null
    )
    {
        this.workspace = workspace;
        int count = Layout.PadToLanes(start.Count);
        int total = count * surfaces + SpareLanes;
        Targets = new Quad[total];
        startingParameters = RepeatForSurfaces(start, count, total);
        rays = directions is null
            ? workspace.Allocate<Quad>(count)
            : workspace.Upload<Quad>([.. directions.Select(direction => ControlNet.ToQuad(direction))]);
        Tied = new TiedPoints(
            Count: count,
            Total: total,
            Targets: workspace.Allocate<Quad>(total),
            Parameters: workspace.Allocate<float>((long)ParameterArrays * total),
            Gaps: workspace.Allocate<float>((long)GapArrays * total),
            Bases: workspace.Allocate<float>((long)BasisArrays * total),
            Corners: workspace.Allocate<int>(total)
        );
    }

    public TiedPoints Tied { get; }

    /// <summary>
    /// [surface, point], with the surfaces <see cref="TiedPoints.Count"/> apart. They reach the device at
    /// <see cref="Restart"/>.
    /// </summary>
    public Quad[] Targets { get; }

    /// <summary>One surface's part of <see cref="Targets"/>.</summary>
    public Span<Quad> TargetsOf(int surface) => Targets.AsSpan(surface * Tied.Count, Tied.Count);

    /// <summary>Sets the first surface's targets.</summary>
    public void SetTargets(IEnumerable<Point3> places)
    {
        foreach (var (point, place) in places.Index())
            Targets[point] = ControlNet.ToQuad(place);
    }

    /// <summary>Uploads the targets, and puts every point back at its starting parameters.</summary>
    public void Restart()
    {
        workspace.Device.Upload<Quad>(Targets, Tied.Targets);
        workspace.Device.Upload<float>(startingParameters, Tied.Parameters);
    }

    /// <summary>Takes so many Newton steps toward each point's closest place, or to where its ray meets.</summary>
    public void Project(NetEquations nets, int surfaces, int steps)
    {
        var project = new ProjectPoints(nets.Nets, nets.Shape.Side, Tied, rays, steps);
        workspace.Device.Launch(surfaces * Tied.Count, project);
    }

    /// <summary>From the surface to each point, in the order of the targets.</summary>
    public Point3[] Gaps()
    {
        int total = Tied.Total;
        float[] byAxis = workspace.Download(Tied.Gaps, GapArrays * total);
        var gaps = new Point3[total];
        for (int point = 0; point < total; point++)
            gaps[point] = new Point3(byAxis[point], byAxis[total + point], byAxis[2 * total + point]);
        return gaps;
    }

    /// <summary>[u and v, surface, point], with zeros in the padding of each surface.</summary>
    private static float[] RepeatForSurfaces(IReadOnlyList<PlanePoint> start, int count, int total)
    {
        var parameters = new float[ParameterArrays * total];
        for (int point = 0; point < total; point++)
        {
            var place = start.ElementAtOrDefault(point % count);
            parameters[point] = (float)place.X;
            parameters[total + point] = (float)place.Y;
        }

        return parameters;
    }
}
