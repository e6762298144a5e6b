using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>A closed surface of the head, with the name by which messages call it.</summary>
internal sealed record Layer(string Name, Mesh Mesh);

/// <summary>Checks that the surfaces of a head lie one inside the next.</summary>
internal static class Nesting
{
    // A triangle is tried against those with the nearest centres, of which a dozen are its own neighbours.
    private const int TrianglesTried = 24;

    // Nearer than this many metres, two surfaces touch.
    private const double LeastGap = 1e-5;

    /// <summary>From the innermost out, whatever their names say.</summary>
    public static Layer[] InOrder(Layer[] layers, ICollection<string> warnings)
    {
        Layer[] ordered = [.. layers.OrderBy(layer => layer.Mesh.Volume)];
        if (!ordered.SequenceEqual(layers))
        {
            warnings.Add(
                "The surfaces are named in the wrong order. By their size, they were taken as inner skull, outer skull "
                    + $"and scalp in this one: {Wording.List(ordered.Select(layer => layer.Name))}."
            );
        }

        return ordered;
    }

    public static void Require(IReadOnlyList<Layer> layers, HostThreads threads)
    {
        var faults = new string?[layers.Count];
        threads.For(layers.Count, i =>
            faults[i] = SelfFault(layers[i]) ?? (i > 0 ? Fault(layers[i - 1], layers[i]) : null)
        );
        if (faults.OfType<string>().FirstOrDefault() is { } fault)
            throw new InputException($"{fault} {SurfaceRepair.Remedy}");
    }

    /// <summary>Whether nine in ten of some places lie inside a surface, or within a few millimetres of it.</summary>
    public static bool MostlyHolds(Mesh surface, IReadOnlyList<Point3> places)
    {
        const int MostTried = 1000;
        const double Slack = 0.003;
        var search = new SurfaceSearch(surface);
        int every = places.Count / MostTried + 1;
        var heights = places.Where((_, i) => i % every == 0).Select(place => search.Nearest(place).Height);
        return places.Count > 0 && heights.Quantile(0.9) < Slack;
    }

    private static string? SelfFault(Layer layer) =>
        Crossing(layer.Mesh, layer.Mesh) is { } place
            ? $"The surface {layer.Name} crosses itself at {SurfaceRepair.Where(place)}."
            : null;

    private static string? Fault(Layer inner, Layer outer)
    {
        var search = new SurfaceSearch(outer.Mesh);
        var heights = inner.Mesh.Vertices.Select(vertex => (Place: vertex, search.Nearest(vertex).Height));
        var outside = heights.Where(vertex => vertex.Height > -LeastGap).ToArray();
        if (outside.Length > 0)
        {
            var (place, height) = outside.MaxBy(vertex => vertex.Height);
            return Invariant($"The surface {inner.Name} touches or crosses {outer.Name}: {outside.Length:N0} of its ")
                + Invariant(
                    $"vertices are not inside, by up to {Math.Abs(height) * 1e3:F1} mm at {SurfaceRepair.Where(place)}."
                );
        }

        return Crossing(outer.Mesh, inner.Mesh) is { } crossing
            ? $"The surface {outer.Name} crosses {inner.Name} at {SurfaceRepair.Where(crossing)}."
            : null;
    }

    /// <summary>A place where an edge of one mesh passes through a triangle of another, or of itself.</summary>
    private static Point3? Crossing(Mesh edged, Mesh pierced)
    {
        bool isSame = ReferenceEquals(edged, pierced);
        var index = new PointIndex([.. pierced.Triangles.Select(pierced.CentreOf)]);
        var near = new int[Math.Min(TrianglesTried, pierced.Triangles.Length)];
        foreach (var triangle in edged.Triangles)
        {
            index.Find(edged.CentreOf(triangle), near);

            // Each edge has two triangles, and rises in one of them.
            foreach (var (from, to, _) in triangle.Turns.Where(edge => edge.First < edge.Second))
            {
                foreach (int candidate in near)
                {
                    var other = pierced.Triangles[candidate];
                    bool isJoined = isSame && (other.Has(from) || other.Has(to));
                    if (!isJoined && Pierces(edged.Vertices[from], edged.Vertices[to], pierced, other))
                        return pierced.CentreOf(other);
                }
            }
        }

        return null;
    }

    /// <summary>The ends lie on two sides of the plane, and the line passes all three edges on the same side.</summary>
    private static bool Pierces(Point3 from, Point3 to, Mesh mesh, Triangle triangle)
    {
        var first = mesh.Vertices[triangle.First] - from;
        var second = mesh.Vertices[triangle.Second] - from;
        var third = mesh.Vertices[triangle.Third] - from;
        var along = to - from;
        var normal = mesh.AreaNormal(triangle).Unit;
        if (normal.Dot(first) * normal.Dot(first - along) > -LeastGap * LeastGap)
            return false;
        Point3 sides = new(
            along.Dot(first.Cross(second)),
            along.Dot(second.Cross(third)),
            along.Dot(third.Cross(first))
        );
        return sides is { X: > 0, Y: > 0, Z: > 0 } or { X: < 0, Y: < 0, Z: < 0 };
    }
}
