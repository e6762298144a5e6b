using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>
/// Meshes made by splitting every triangle into four, again and again. FreeSurfer's surfaces of the head are made so,
/// from an icosahedron.
/// </summary>
internal static class Subdivision
{
    // A vertex that a split made has this many neighbours.
    private const int Regular = 6;

    /// <summary>A sphere of 20 triangles, times four for each level.</summary>
    public static Mesh Of(Sphere sphere, int levels)
    {
        var mesh = Icosahedron();
        for (int level = 0; level < levels; level++)
            mesh = Split(mesh);
        return mesh.Moved(new Affine(Matrix3.Identity * sphere.Radius, sphere.Centre));
    }

    /// <summary>
    /// Undoes splits of a closed mesh while it has more triangles than this, and is the result of one.
    /// </summary>
    public static Mesh Coarsen(Mesh mesh, int mostTriangles)
    {
        while (mesh.Triangles.Length > mostTriangles && Unsplit(mesh) is { } coarser)
            mesh = coarser;
        return mesh;
    }

    /// <summary>Each old triangle is found by its middle quarter, which has no old vertex.</summary>
    private static Mesh? Unsplit(Mesh mesh)
    {
        var fans = mesh.Fans();
        int Beyond(int from, int to) => fans[to].Find(triangle => triangle.Second == from).Third;
        if (OldVertices(fans) is not { } isOld)
            return null;

        List<Triangle> whole = [];
        foreach (var (first, second, third) in mesh.Triangles)
        {
            if (!isOld[first] && !isOld[second] && !isOld[third])
                whole.Add(new Triangle(Beyond(first, second), Beyond(second, third), Beyond(third, first)));
        }

        bool isSplit =
            4 * whole.Count == mesh.Triangles.Length
            && whole.All(triangle => isOld[triangle.First] && isOld[triangle.Second] && isOld[triangle.Third]);
        return isSplit ? new Mesh(mesh.Vertices, [.. whole]).WithoutUnused() : null;
    }

    /// <summary>
    /// An irregular vertex is old, and so is whatever lies straight across a neighbour from an old one.
    /// </summary>
    private static bool[]? OldVertices(List<Triangle>[] fans)
    {
        bool[] isOld = [.. fans.Select(fan => fan.Count != Regular)];
        var waiting = new Stack<int>(Enumerable.Range(0, fans.Length).Where(vertex => isOld[vertex]));
        while (waiting.TryPop(out int old))
        {
            foreach (int middle in fans[old].Select(triangle => triangle.Second))
            {
                if (isOld[middle])
                    return null;
                int across = old;
                for (int step = 0; step < Regular / 2; step++)
                    across = fans[middle].Find(triangle => triangle.Second == across).Third;
                if (!isOld[across])
                    waiting.Push(across);
                isOld[across] = true;
            }
        }

        return isOld;
    }

    /// <summary>Of a mesh on the unit sphere, which stays on it.</summary>
    private static Mesh Split(Mesh mesh)
    {
        List<Point3> vertices = [.. mesh.Vertices];
        Dictionary<(int, int), int> middles = [];
        int Middle(int one, int other)
        {
            var edge = (Math.Min(one, other), Math.Max(one, other));
            if (middles.TryAdd(edge, vertices.Count))
                vertices.Add((vertices[one] + vertices[other]).Unit);
            return middles[edge];
        }

        List<Triangle> triangles = [];
        foreach (var (first, second, third) in mesh.Triangles)
        {
            Triangle middle = new(Middle(first, second), Middle(second, third), Middle(third, first));
            triangles.Add(new(first, middle.First, middle.Third));
            triangles.Add(new(second, middle.Second, middle.First));
            triangles.Add(new(third, middle.Third, middle.Second));
            triangles.Add(middle);
        }

        return new([.. vertices], [.. triangles]);
    }

    /// <summary>Two poles, and ten vertices that zigzag around the equator.</summary>
    private static Mesh Icosahedron()
    {
        const int Belt = 10;
        const int Top = Belt;
        const int Bottom = Belt + 1;
        Point3 OnBelt(int vertex)
        {
            double halfTurns = 2.0 * vertex / Belt;
            return new Point3(double.CosPi(halfTurns), double.SinPi(halfTurns), vertex % 2 == 0 ? 0.5 : -0.5).Unit;
        }

        List<Triangle> triangles = [];
        for (int vertex = 0; vertex < Belt; vertex++)
        {
            bool isUpper = vertex % 2 == 0;
            Triangle side = new(vertex, (vertex + 1) % Belt, (vertex + 2) % Belt);
            Triangle cap = new(vertex, side.Third, isUpper ? Top : Bottom);
            triangles.AddRange(isUpper ? [side, cap] : [side.Reversed, cap.Reversed]);
        }

        return new([.. Enumerable.Range(0, Belt).Select(OnBelt), new(0, 0, 1), new(0, 0, -1)], [.. triangles]);
    }
}
