using EegGpu.Maps;
using NetTopologySuite.Geometries;
using NetTopologySuite.LinearReferencing;

namespace EegGpu.Surfaces;

/// <summary>
/// Fills a convex shape with rings of triangles, between copies of its edge that shrink to its centre.
/// </summary>
internal static class RingMesh
{
    // How fine the mesh is. They are a choice, and have no effect on the fit.
    private const int Rings = 28;
    private const int Spokes = 80;

    private const int Centre = 0;

    /// <summary>The centre, and then [ring, spoke] from the innermost.</summary>
    public static PlanePoint[] Vertices(Geometry shape)
    {
        var centre = shape.Centroid;
        var curve = new LengthIndexedLine(shape.Boundary);
        var edge = new Coordinate[Spokes];
        for (int spoke = 0; spoke < Spokes; spoke++)
            edge[spoke] = curve.ExtractPoint(curve.EndIndex * spoke / Spokes);

        List<PlanePoint> vertices = [new(centre.X, centre.Y)];
        for (int ring = 1; ring <= Rings; ring++)
        {
            double share = (double)ring / Rings;
            foreach (var end in edge)
                vertices.Add(new PlanePoint(double.Lerp(centre.X, end.X, share), double.Lerp(centre.Y, end.Y, share)));
        }

        return [.. vertices];
    }

    /// <summary>[triangle, corner], as indices of the vertices.</summary>
    public static int[] Triangles()
    {
        List<int> corners = [];
        for (int spoke = 0; spoke < Spokes; spoke++)
            corners.AddRange([Centre, Vertex(ring: 1, spoke), Vertex(ring: 1, spoke + 1)]);

        for (int ring = 1; ring < Rings; ring++)
        {
            for (int spoke = 0; spoke < Spokes; spoke++)
            {
                corners.AddRange([Vertex(ring, spoke), Vertex(ring + 1, spoke), Vertex(ring + 1, spoke + 1)]);
                corners.AddRange([Vertex(ring, spoke), Vertex(ring + 1, spoke + 1), Vertex(ring, spoke + 1)]);
            }
        }

        return [.. corners];
    }

    private static int Vertex(int ring, int spoke) => 1 + (ring - 1) * Spokes + spoke % Spokes;
}
