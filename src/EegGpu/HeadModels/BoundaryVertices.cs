using EegGpu.Anatomy;
using EegGpu.Compute;
using EegGpu.Kernels.BoundaryElements;

namespace EegGpu.HeadModels;

/// <summary>The vertices of nested surfaces in one list, from the innermost out, as the kernels take them.</summary>
internal sealed class BoundaryVertices
{
    // Within this many of its longest edges, a triangle is integrated exactly.
    private const double NearEdges = 6;

    // The padding stands this many metres away, where nothing is singular.
    private const float Afar = 10;

    public BoundaryVertices(IReadOnlyList<Mesh> surfaces)
    {
        List<Triangle> triangles = [];
        List<Point3> points = [];
        foreach (var surface in surfaces)
        {
            int[] numbers = [.. Enumerable.Range(points.Count, surface.Vertices.Length)];
            triangles.AddRange(surface.Triangles.Select(triangle => triangle.Renumbered(numbers)));
            points.AddRange(surface.Vertices);
        }

        Joined = new Mesh([.. points], [.. triangles]);
        Fans = Joined.Fans();
        SurfaceOf = [.. surfaces.SelectMany((surface, index) => surface.Vertices.Select(_ => index))];
    }

    public int Count => SurfaceOf.Length;

    public int Padded => LinearSystem.Pad(Count);

    /// <summary>Each vertex's triangles, with that vertex first.</summary>
    public List<Triangle>[] Fans { get; }

    /// <summary>The surface that each vertex lies on.</summary>
    public int[] SurfaceOf { get; }

    private Mesh Joined { get; }

    /// <summary>Rows of x, y and z.</summary>
    public float[] Points() =>
        [.. Enumerable.Range(0, 3).SelectMany(axis => Row(vertex => Joined.Vertices[vertex][axis], Afar))];

    /// <summary>A value for each vertex, and then the padding.</summary>
    public float[] Row(Func<int, double> value, float padding = 0) =>
        [.. Enumerable.Range(0, Padded).Select(vertex => vertex < Count ? (float)value(vertex) : padding)];

    /// <summary>Where each padded vertex's entries start in a list, and where the last one's end.</summary>
    public int[] Starts(Func<int, int> entries)
    {
        var starts = new int[Padded + 1];
        for (int vertex = 0; vertex < Padded; vertex++)
            starts[vertex + 1] = starts[vertex] + (vertex < Count ? entries(vertex) : 0);
        return starts;
    }

    /// <summary>The fans' triangles in order, each as a <see cref="Corner"/>.</summary>
    public float[] Corners()
    {
        var corners = new float[3 * Joined.Triangles.Length * Corner.Length];
        foreach (var (index, triangle) in Fans.SelectMany(fan => fan).Index())
            Describe(triangle, corners.AsSpan(index * Corner.Length, Corner.Length));
        return corners;
    }

    private static void Put(Span<float> corner, int first, Point3 vector)
    {
        for (int axis = 0; axis < 3; axis++)
            corner[first + axis] = (float)vector[axis];
    }

    private void Describe(Triangle triangle, Span<float> corner)
    {
        var own = Joined.Vertices[triangle.First];
        var next = Joined.Vertices[triangle.Second];
        var last = Joined.Vertices[triangle.Third];
        var areaNormal = Joined.AreaNormal(triangle);
        var normal = areaNormal.Unit;
        var gradient = normal.Cross(last - next) / (2 * areaNormal.Length);
        double SlopeAcross(Point3 edge) => gradient.Dot(edge.Unit.Cross(normal));
        Point3 lengths = new(own.DistanceTo(next), next.DistanceTo(last), last.DistanceTo(own));

        Put(corner, Corner.Own, own);
        Put(corner, Corner.Next, next);
        Put(corner, Corner.Last, last);
        Put(corner, Corner.Normal, normal);
        Put(corner, Corner.Gradient, gradient);
        Put(corner, Corner.EdgeLengths, lengths);
        Put(corner, Corner.EdgeSlopes, new(SlopeAcross(next - own), SlopeAcross(last - next), SlopeAcross(own - last)));
        corner[Corner.Area] = (float)areaNormal.Length;
        corner[Corner.NearSquared] = (float)
            Math.Pow(NearEdges * Math.Max(lengths.X, Math.Max(lengths.Y, lengths.Z)), 2);
    }
}
