using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>The point of a surface that is nearest to another.</summary>
/// <param name="Triangle">Where it lies.</param>
/// <param name="Weights">Those of the triangle's corners, which add to 1.</param>
/// <param name="Position">The point itself.</param>
/// <param name="Normal">The outward unit normal there, blended from the corners'.</param>
/// <param name="Height">The distance to the other point, which is negative if that is inside.</param>
internal readonly record struct Foot(Triangle Triangle, Point3 Weights, Point3 Position, Point3 Normal, double Height);

/// <summary>Finds where a closed mesh comes nearest to a point.</summary>
internal sealed class SurfaceSearch
{
    // The triangles of this many of the nearest vertices are tried.
    private const int VerticesTried = 6;

    private readonly Point3[] vertices;
    private readonly List<Triangle>[] fans;
    private readonly Point3[] normals;
    private readonly PointIndex index;

    public SurfaceSearch(Mesh mesh)
    {
        vertices = mesh.Vertices;
        fans = mesh.Fans();
        normals = [.. fans.Select(fan => Point3.Mean([.. fan.Select(mesh.AreaNormal)]).Unit)];
        index = new PointIndex(vertices);
    }

    public Foot Nearest(Point3 point)
    {
        Span<int> near = stackalloc int[Math.Min(VerticesTried, vertices.Length)];
        index.Find(point, near);
        (Triangle Triangle, Point3 Weights, double Distance) best = (default, default, double.PositiveInfinity);
        foreach (int vertex in near)
        {
            foreach (var triangle in fans[vertex])
            {
                var weights = NearestWithin(triangle, point);
                double distance = point.DistanceTo(Blend(vertices, triangle, weights));
                if (distance < best.Distance)
                    best = (triangle, weights, distance);
            }
        }

        var position = Blend(vertices, best.Triangle, best.Weights);
        var normal = Blend(normals, best.Triangle, best.Weights).Unit;
        double height = Math.CopySign(best.Distance, normal.Dot(point - position));
        return new Foot(best.Triangle, best.Weights, position, normal, height);
    }

    private static Point3 Blend(Point3[] values, Triangle triangle, Point3 weights) =>
        values[triangle.First] * weights.X + values[triangle.Second] * weights.Y + values[triangle.Third] * weights.Z;

    /// <summary>The corners' weights. A point that is not over the triangle is nearest to one of its edges.</summary>
    private Point3 NearestWithin(Triangle triangle, Point3 point)
    {
        var first = vertices[triangle.First] - point;
        var second = vertices[triangle.Second] - point;
        var third = vertices[triangle.Third] - point;
        var normal = (second - first).Cross(third - first);
        Point3 areas = new(
            normal.Dot(second.Cross(third)),
            normal.Dot(third.Cross(first)),
            normal.Dot(first.Cross(second))
        );
        if (areas is { X: >= 0, Y: >= 0, Z: >= 0 })
            return areas / normal.Dot(normal);

        static double Along(Point3 from, Point3 to) =>
            Math.Clamp(from.Dot(from - to) / (to - from).Dot(to - from), 0, 1);
        double Distance(Point3 weights) => (first * weights.X + second * weights.Y + third * weights.Z).Length;
        Point3 Nearer(Point3 one, Point3 other) => Distance(one) <= Distance(other) ? one : other;
        double toSecond = Along(first, second);
        double toThird = Along(second, third);
        double toFirst = Along(third, first);
        var ofTwo = Nearer(new(1 - toSecond, toSecond, 0), new(0, 1 - toThird, toThird));
        return Nearer(ofTwo, new(toFirst, 0, 1 - toFirst));
    }
}
