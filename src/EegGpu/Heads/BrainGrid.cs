using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Heads;

/// <summary>The places that a source can take in a real head.</summary>
internal static class BrainGrid
{
    // In metres. Cortex lies at least this far inside the skull, and nearer to it the elements are too coarse.
    private const double LeastDepth = 0.003;

    /// <summary>The points of a cubic lattice that lie inside the skull, and whose cubes hold some brain.</summary>
    public static Point3[] Of(Mesh innerSkull, Volume? brain, double spacing, HostThreads threads)
    {
        IEnumerable<double> Levels(int axis)
        {
            int first = (int)Math.Ceiling(innerSkull.Vertices.Min(vertex => vertex[axis]) / spacing);
            int last = (int)Math.Floor(innerSkull.Vertices.Max(vertex => vertex[axis]) / spacing);
            return [.. Enumerable.Range(first, last - first + 1).Select(step => step * spacing)];
        }

        var (across, along, up) = (Levels(0), Levels(1), Levels(2));
        Point3[] box = [.. from x in across from y in along from z in up select new Point3(x, y, z)];
        var skull = new SurfaceSearch(innerSkull);
        bool HoldsBrain(Point3 point) => brain is null || brain.ShareAround(point, spacing) > 0;
        var isInside = new bool[box.Length];
        threads.For(box.Length, i => isInside[i] = HoldsBrain(box[i]) && skull.Nearest(box[i]).Height <= -LeastDepth);
        Point3[] points = [.. box.Where((_, i) => isInside[i])];
        if (points.Length > 0)
            return points;
        throw new InputException(
            Invariant($"No point of a grid of {spacing} m lies in the brain. Lower `GridSpacing`.")
        );
    }
}
