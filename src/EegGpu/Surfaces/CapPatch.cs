using EegGpu.Maps;
using EegGpu.Numerics;
using NetTopologySuite.Geometries;
using NetTopologySuite.LinearReferencing;
using NetTopologySuite.Triangulate;

namespace EegGpu.Surfaces;

/// <summary>A cap's electrodes on the surface of no signal: a patch of a sphere, on the cap's principal axes.</summary>
internal sealed class CapPatch
{
    private const double Room = 1.1;
    private const int Rings = 28,
        Spokes = 80;

    private readonly Geometry trimmed;

    public CapPatch(Point3[] directions, int refinement, double radius)
    {
        var mean = directions.Aggregate((sum, direction) => sum + direction) / directions.Length;
        Point3[] axes = [.. PrincipalAxes(directions).OrderBy(axis => Math.Abs(axis.Dot(mean)))];
        axes[2] *= axes[2].Dot(mean) < 0 ? -1 : 1;
        PlanePoint[] flat =
        [
            .. directions.Select(direction => new PlanePoint(
                direction.Dot(axes[0]) / (1 + direction.Dot(axes[2])),
                direction.Dot(axes[1]) / (1 + direction.Dot(axes[2]))
            )),
        ];
        double reach = Room * flat.Max(point => Math.Max(Math.Abs(point.X), Math.Abs(point.Y)));
        if (!(reach < 10))
            throw new InputException(
                "The electrodes surround the head on every side, so no patch covers them. Leave out the lowest with `Exclude`, or check `Electrodes`."
            );
        (Directions, Net) = (directions, ControlNet.Sphere(axes, reach, radius).Refine(refinement));
        Parameters =
        [
            .. flat.Select(point => new PlanePoint(
                (point.X / reach + 1) / 2 * Net.Spans,
                (point.Y / reach + 1) / 2 * Net.Spans
            )),
        ];

        // The projection keeps circles, so the plane's Delaunay triangles are the sphere's. A cap has many electrodes on
        // one line or circle, where the triangulation can fail to end, so each is moved by a trifle.
        Coordinate[] sites =
        [
            .. Parameters.Select(
                (point, i) => new Coordinate(point.X + 1e-5 * Math.Sin(i * i + 1), point.Y + 1e-5 * Math.Cos(3 * i * i))
            ),
        ];
        var delaunay = new DelaunayTriangulationBuilder();
        delaunay.SetSites(sites);
        var neighbours = ((GeometryCollection)delaunay.GetEdges(GeometryFactory.Default))
            .Geometries.Select(edge => edge.Coordinates.Select(end => Array.IndexOf(sites, end)).ToArray())
            .SelectMany(ends => new[] { (From: ends[0], To: ends[1]), (From: ends[1], To: ends[0]) })
            .ToLookup(edge => edge.From, edge => edge.To);
        Neighbours =
        [
            .. directions.Select(
                (own, i) =>
                    neighbours[i].Order().OrderBy(other => Math.Round(directions[other].DistanceTo(own), 9)).ToArray()
            ),
        ];
        var hull = GeometryFactory.Default.CreateMultiPointFromCoords(sites).ConvexHull();
        if (hull.Area < 0.01 * Net.Spans * Net.Spans)
            throw new InputException(
                "The electrodes lie along one line, so they span no surface. Choose more `Channels`."
            );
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

    /// <summary>The curve is convex, so copies of it that shrink toward its centre give rings of triangles that fill it.</summary>
    public (PlanePoint[] Vertices, int[] Triangles) Mesh()
    {
        var (curve, centre) = (new LengthIndexedLine(trimmed.Boundary), trimmed.Centroid);
        Coordinate[] edge =
        [
            .. Enumerable.Range(0, Spokes).Select(spoke => curve.ExtractPoint(curve.EndIndex * spoke / Spokes)),
        ];
        int At(int ring, int spoke) => ring == 0 ? 0 : 1 + (ring - 1) * Spokes + spoke % Spokes;
        var vertices =
            from ring in Enumerable.Range(1, Rings)
            from point in edge
            select new PlanePoint(
                double.Lerp(centre.X, point.X, (double)ring / Rings),
                double.Lerp(centre.Y, point.Y, (double)ring / Rings)
            );
        var corners =
            from ring in Enumerable.Range(0, Rings)
            from spoke in Enumerable.Range(0, Spokes)
            from corner in new[]
            {
                At(ring, spoke),
                At(ring + 1, spoke),
                At(ring + 1, spoke + 1),
                At(ring, spoke),
                At(ring + 1, spoke + 1),
                At(ring, spoke + 1),
            }.Take(ring == 0 ? 3 : 6)
            select corner;
        return ([new(centre.X, centre.Y), .. vertices], [.. corners]);
    }
}
