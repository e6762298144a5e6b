using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>
/// How fast a cluster travels over the sphere. Steps between frames would add up its jitter, and a line from end to
/// end would count where it lingers. So this takes the median over arcs that each span a share of the trail.
/// </summary>
internal static class TrailVelocity
{
    private const int ArcsEndToEnd = 4;

    // Arcs shorter than this, in radians, have no axis.
    private const double Still = 1e-12;

    /// <summary>In radians a frame, to the right and toward the nose. A single cluster has NaN.</summary>
    public static PlanePoint Of(IReadOnlyList<Cluster> clusters)
    {
        if (clusters.Count < 2)
            return new PlanePoint(double.NaN, double.NaN);
        int span = Math.Max(1, clusters.Count / ArcsEndToEnd);
        (Cluster From, Cluster To)[] arcs = [.. clusters.Zip(clusters.Skip(span))];
        Point3[] velocities = [.. arcs.Select(arc => Along(arc.From, arc.To))];

        // A faint cluster is more likely to be background.
        double[] weights = [.. arcs.Select(arc => arc.From.Height * arc.To.Height)];
        return new PlanePoint(
            WeightedMedian([.. velocities.Select(velocity => velocity.X)], weights),
            WeightedMedian([.. velocities.Select(velocity => velocity.Y)], weights)
        );
    }

    /// <summary>The velocity at an arc's middle, carried up the meridian to the vertex, where it lies flat.</summary>
    private static Point3 Along(Cluster from, Cluster to)
    {
        var chord = to.Centre - from.Centre;
        var middle = to.Centre + from.Centre;
        if (chord.Length < Still || middle.Length < Still)
            return default;
        double angle = 2 * Math.Atan2(chord.Length, middle.Length);
        var velocity = chord.Unit * (angle / (to.Point.Pair - from.Point.Pair));
        var towardVertex = middle.Unit + Point3.Axis(2);
        return velocity - towardVertex * (velocity.Z / towardVertex.Z);
    }

    /// <summary>Where two values share the middle, their mean.</summary>
    private static double WeightedMedian(double[] values, double[] weights)
    {
        int[] order = [.. Enumerable.Range(0, values.Length).OrderBy(i => values[i])];
        double total = weights.Sum();

        // Each value stands at the middle of its own weight, and the median lies on the line between two of them.
        double place = weights[order[0]] / 2;
        foreach (var (lower, upper) in order.Zip(order.Skip(1)))
        {
            double gap = (weights[lower] + weights[upper]) / 2;
            if (place + gap >= total / 2)
                return double.Lerp(values[lower], values[upper], (total / 2 - place) / gap);
            place += gap;
        }

        return values[order[^1]];
    }
}
