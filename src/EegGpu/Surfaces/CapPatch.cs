using EegGpu.Maps;
using EegGpu.Numerics;
using NetTopologySuite.Geometries;
using NetTopologySuite.Triangulate;

namespace EegGpu.Surfaces;

/// <summary>A cap's electrodes on the surface of no signal: a patch of a sphere, on the cap's principal axes.</summary>
internal sealed class CapPatch
{
    // The patch reaches a little beyond the outermost electrode.
    private const double Room = 1.1;

    // The projection sends the point opposite the cap to infinity. This reach comes within about 11 degrees of it.
    private const double MostReach = 10;

    // A cap has many electrodes on one line or circle, where the triangulation can fail to end, so each is moved by up
    // to this many knots.
    private const double Nudge = 1e-5;

    // Distances that agree to this many decimals are a tie, which the lower index wins.
    private const int DistanceDecimals = 9;

    // These three are choices, as shares of the patch's area or side. A smaller hull of the electrodes counts as a
    // line; an electrode nearer to the hull is on the boundary; and the trim lies this far outside the hull.
    private const double LeastArea = 0.01;
    private const double BoundaryWidth = 0.01;
    private const double TrimMargin = 0.03;

    private readonly Geometry trimmed;

    /// <param name="directions">[electrode]: unit vectors from the head's centre.</param>
    /// <param name="refinement">Halvings of the knot spans.</param>
    /// <param name="radius">Of the sphere.</param>
    public CapPatch(Point3[] directions, int refinement, double radius)
    {
        Directions = directions;
        var axes = AxesOfCap(directions);
        PlanePoint[] flat = [.. directions.Select(direction => Stereographic(direction, axes))];
        double reach = ReachOf(flat);
        Net = ControlNet.Sphere(axes, reach, radius).Refine(refinement);
        Parameters = [.. flat.Select(point => Net.ToKnots(point.X / reach, point.Y / reach))];

        Coordinate[] sites = [.. Parameters.Select(Nudged)];
        Neighbours = [.. DelaunayNeighbours(sites).Select(NearestFirst)];
        var hull = HullOf(sites);
        IsOnBoundary = [.. sites.Select(site => hull.Boundary.Distance(new Point(site)) < BoundaryWidth * Net.Spans)];
        trimmed = hull.Buffer(TrimMargin * Net.Spans);
    }

    /// <summary>[electrode]: unit vectors from the head's centre.</summary>
    public Point3[] Directions { get; }

    public ControlNet Net { get; }

    /// <summary>[electrode]: u and v, in knots.</summary>
    public PlanePoint[] Parameters { get; }

    /// <summary>[electrode][neighbour] in the Delaunay triangulation, nearest first.</summary>
    public int[][] Neighbours { get; }

    /// <summary>[electrode].</summary>
    public bool[] IsOnBoundary { get; }

    /// <summary>The closed curve around the electrodes, in knots. No data supports the surface outside it.</summary>
    public PlanePoint[] Trim => [.. trimmed.Coordinates.Select(point => new PlanePoint(point.X, point.Y))];

    /// <summary>Widest first.</summary>
    public static Point3[] PrincipalAxes(Point3[] points)
    {
        var centred = Matrix.Build.Dense(3, points.Length, (axis, point) => points[point][axis]);
        centred.AddToColumns(centred.MeanColumn(), -1);
        var axes = centred.Scatter().Eigen().Vectors;
        return axes.AsColumnMajorArray().ToPoints();
    }

    /// <summary>Triangles that fill the trim: their vertices in knots, and [triangle, corner].</summary>
    public (PlanePoint[] Vertices, int[] Triangles) Mesh() => (RingMesh.Vertices(trimmed), RingMesh.Triangles());

    /// <summary>The principal axes, of which the last points at the middle of the cap.</summary>
    private static Point3[] AxesOfCap(Point3[] directions)
    {
        var mean = directions.Aggregate((sum, direction) => sum + direction) / directions.Length;
        Point3[] axes = [.. PrincipalAxes(directions).OrderBy(axis => Math.Abs(axis.Dot(mean)))];
        if (axes[2].Dot(mean) < 0)
            axes[2] *= -1;
        return axes;
    }

    private static PlanePoint Stereographic(Point3 direction, Point3[] axes)
    {
        double aboveFarPole = 1 + direction.Dot(axes[2]);
        return new PlanePoint(direction.Dot(axes[0]) / aboveFarPole, direction.Dot(axes[1]) / aboveFarPole);
    }

    /// <summary>The half-side of a square that holds the projected electrodes.</summary>
    private static double ReachOf(PlanePoint[] flat)
    {
        double reach = Room * flat.Max(point => Math.Max(Math.Abs(point.X), Math.Abs(point.Y)));
        if (reach < MostReach)
            return reach;
        throw new InputException(
            "The electrodes surround the head on every side, so no patch covers them. "
                + "Leave out the lowest with `Exclude`, or check `Electrodes`."
        );
    }

    /// <summary>The sine and cosine only make the nudges irregular, and the same in every run.</summary>
    private static Coordinate Nudged(PlanePoint point, int index) =>
        new(point.X + Nudge * Math.Sin(index * index + 1), point.Y + Nudge * Math.Cos(3 * index * index));

    /// <summary>The projection keeps circles, so the plane's Delaunay triangles are the sphere's.</summary>
    private static List<int>[] DelaunayNeighbours(Coordinate[] sites)
    {
        var delaunay = new DelaunayTriangulationBuilder();
        delaunay.SetSites(sites);
        var edges = (GeometryCollection)delaunay.GetEdges(GeometryFactory.Default);

        var neighbours = Array.ConvertAll(sites, _ => new List<int>());
        foreach (var edge in edges.Geometries)
        {
            int one = Array.IndexOf(sites, edge.Coordinates[0]);
            int other = Array.IndexOf(sites, edge.Coordinates[1]);
            neighbours[one].Add(other);
            neighbours[other].Add(one);
        }

        return neighbours;
    }

    private int[] NearestFirst(List<int> neighbours, int electrode)
    {
        double Distance(int other) => Math.Round(Directions[other].DistanceTo(Directions[electrode]), DistanceDecimals);
        return [.. neighbours.OrderBy(Distance).ThenBy(other => other)];
    }

    private Geometry HullOf(Coordinate[] sites)
    {
        var hull = GeometryFactory.Default.CreateMultiPointFromCoords(sites).ConvexHull();
        if (hull.Area < LeastArea * Net.Spans * Net.Spans)
        {
            throw new InputException(
                "The electrodes lie along one line, so they span no surface. Choose more `Channels`."
            );
        }

        return hull;
    }
}
