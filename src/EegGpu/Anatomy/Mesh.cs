using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>Three vertices of a mesh, counterclockwise from outside.</summary>
internal readonly record struct Triangle(int First, int Second, int Third)
{
    public Triangle Reversed => new(First, Third, Second);

    /// <summary>The same triangle from each of its corners, and so with each of its edges first.</summary>
    public Triangle[] Turns => [this, new(Second, Third, First), new(Third, First, Second)];

    public bool Has(int vertex) => vertex == First || vertex == Second || vertex == Third;

    public Triangle Renumbered(int[] numbers) => new(numbers[First], numbers[Second], numbers[Third]);
}

/// <summary>A surface of triangles.</summary>
internal sealed record Mesh(Point3[] Vertices, Triangle[] Triangles)
{
    /// <summary>What a closed one encloses. It is negative if the triangles face inward.</summary>
    public double Volume => Triangles.Sum(triangle => Vertices[triangle.First].Dot(AreaNormal(triangle))) / 3;

    /// <summary>From flat [triangle, corner].</summary>
    /// <exception cref="InvalidDataException">The numbers make no mesh.</exception>
    public static Mesh Of(Point3[] vertices, IReadOnlyList<int> corners)
    {
        if (!vertices.All(vertex => vertex.IsFinite))
            throw new InvalidDataException("a vertex of its surface is not a number");
        if (corners.Count == 0 || corners.Count % 3 != 0 || corners.Any(corner => (uint)corner >= vertices.Length))
            throw new InvalidDataException("the triangles of its surface do not match the vertices");
        return new(vertices, [.. corners.Chunk(3).Select(three => new Triangle(three[0], three[1], three[2]))]);
    }

    /// <summary>The outward normal, as long as the triangle's area.</summary>
    public Point3 AreaNormal(Triangle triangle)
    {
        var first = Vertices[triangle.First];
        return (Vertices[triangle.Second] - first).Cross(Vertices[triangle.Third] - first) / 2;
    }

    public Point3 CentreOf(Triangle triangle) =>
        (Vertices[triangle.First] + Vertices[triangle.Second] + Vertices[triangle.Third]) / 3;

    public Mesh Moved(Affine move) => this with { Vertices = [.. Vertices.Select(move.Move)] };

    /// <summary>For each vertex, its triangles with that vertex first.</summary>
    public List<Triangle>[] Fans()
    {
        List<Triangle>[] fans = [.. Vertices.Select(_ => new List<Triangle>())];
        foreach (var turn in Triangles.SelectMany(triangle => triangle.Turns))
            fans[turn.First].Add(turn);
        return fans;
    }

    /// <summary>Drops the vertices that no triangle has, and keeps the order of the rest.</summary>
    public Mesh WithoutUnused()
    {
        int[] used = [.. Fans().Index().Where(fan => fan.Item.Count > 0).Select(fan => fan.Index)];
        var numbers = new int[Vertices.Length];
        foreach (var (number, vertex) in used.Index())
            numbers[vertex] = number;
        return new(
            [.. used.Select(vertex => Vertices[vertex])],
            [.. Triangles.Select(triangle => triangle.Renumbered(numbers))]
        );
    }

    /// <summary>The line segments in which it meets the plane where one coordinate has this value.</summary>
    public IEnumerable<(Point3 From, Point3 To)> Cut(int axis, double level)
    {
        bool IsAbove(int vertex) => Vertices[vertex][axis] > level;
        Point3 Crossing(Triangle edge)
        {
            var start = Vertices[edge.First];
            var along = Vertices[edge.Second] - start;
            return start + along * ((level - start[axis]) / along[axis]);
        }

        foreach (var triangle in Triangles)
        {
            if (
                Array.FindAll(triangle.Turns, edge => IsAbove(edge.First) != IsAbove(edge.Second))
                is [var one, var other]
            )
                yield return (Crossing(one), Crossing(other));
        }
    }
}
