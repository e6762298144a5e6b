using EegGpu.Maps;
using EegGpu.Numerics;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Triangulate;

namespace EegGpu.Surfaces;

/// <summary>A cap's electrodes on the surface of no signal: a patch of a sphere, on the cap's principal axes.</summary>
internal sealed class CapPatch
{
    private const double Room = 1.1;
    private const int MeshSteps = 48;

    private readonly Geometry trimmed;

    public CapPatch(Point3[] directions, int refinement, double radius)
    {
        var mean = directions.Aggregate((sum, direction) => sum + direction) / directions.Length;
        Point3[] axes = [.. PrincipalAxes(directions).OrderBy(axis => Math.Abs(axis.Dot(mean)))];
        axes[2] *= axes[2].Dot(mean) < 0 ? -1 : 1;
        PlanePoint[] flat = [.. directions.Select(direction => new PlanePoint(direction.Dot(axes[0]) / (1 + direction.Dot(axes[2])), direction.Dot(axes[1]) / (1 + direction.Dot(axes[2]))))];
        double reach = Room * flat.Max(point => Math.Max(Math.Abs(point.X), Math.Abs(point.Y)));
        if (!(reach < 10))
            throw new InputException("The electrodes surround the head on every side, so no patch covers them. Leave out the lowest with --exclude, or check --electrodes.");
        (Directions, Net) = (directions, ControlNet.Sphere(axes, reach, radius).Refine(refinement));
        Parameters = [.. flat.Select(point => new PlanePoint((point.X / reach + 1) / 2 * Net.Spans, (point.Y / reach + 1) / 2 * Net.Spans))];

        // The projection keeps circles, so the plane's Delaunay triangles are the sphere's.
        Coordinate[] sites = [.. Parameters.Select(point => new Coordinate(point.X, point.Y))];
        var delaunay = new DelaunayTriangulationBuilder();
        delaunay.SetSites(sites);
        var neighbours = ((GeometryCollection)delaunay.GetEdges(GeometryFactory.Default)).Geometries.Select(edge => edge.Coordinates.Select(end => Array.IndexOf(sites, end)).ToArray())
            .SelectMany(ends => new[] { (From: ends[0], To: ends[1]), (From: ends[1], To: ends[0]) }).ToLookup(edge => edge.From, edge => edge.To);
        Neighbours = [.. directions.Select((own, i) => neighbours[i].Order().OrderBy(other => Math.Round(directions[other].DistanceTo(own), 9)).ToArray())];
        var hull = GeometryFactory.Default.CreateMultiPointFromCoords(sites).ConvexHull();
        if (hull.Area < 0.01 * Net.Spans * Net.Spans)
            throw new InputException("The electrodes lie along one line, so they span no surface. Choose more --channels.");
        IsOnBoundary = [.. sites.Select(site => hull.Boundary.Distance(new Point(site)) < 0.01 * Net.Spans)];
        trimmed = hull.Buffer(0.03 * Net.Spans);
    }

    public Point3[] Directions { get; }

    public ControlNet Net { get; }

    public PlanePoint[] Parameters { get; }

    /// <summary>Nearest first.</summary>
    public int[][] Neighbours { get; }

    public bool[] IsOnBoundary { get; }

    /// <summary>The closed curve around the electrodes, in parameters. The surface outside it is not supported by data.</summary>
    public PlanePoint[] Trim => [.. trimmed.Coordinates.Select(point => new PlanePoint(point.X, point.Y))];

    /// <summary>Widest first.</summary>
    public static Point3[] PrincipalAxes(Point3[] points)
    {
        var centred = Matrix.Build.Dense(3, points.Length, (axis, i) => points[i][axis]);
        centred.AddToColumns(centred.MeanColumn(), -1);
        return centred.Scatter().Eigen().Vectors.AsColumnMajorArray().ToPoints();
    }

    /// <summary>An even grid of parameters and the curve's own points, triangulated within the curve.</summary>
    public (PlanePoint[] Vertices, int[] Triangles) Mesh()
    {
        double step = (double)Net.Spans / MeshSteps;
        var inside = PreparedGeometryFactory.Prepare(trimmed.Buffer(-step / 3));
        Coordinate[] sites = [.. Enumerable.Range(0, MeshSteps * MeshSteps).Select(i => new Coordinate(i / MeshSteps * step, i % MeshSteps * step)).Where(site => inside.Contains(new Point(site)))
            .Concat(NetTopologySuite.Densify.Densifier.Densify(trimmed, step).Coordinates).Distinct()];
        var (numbers, delaunay) = (sites.Index().ToDictionary(site => site.Item, site => site.Index), new DelaunayTriangulationBuilder());
        delaunay.SetSites(sites);
        return ([.. sites.Select(site => new PlanePoint(site.X, site.Y))], [.. delaunay.GetTriangles(GeometryFactory.Default).Geometries.SelectMany(triangle => triangle.Coordinates.Take(3)).Select(corner => numbers[corner])]);
    }
}
