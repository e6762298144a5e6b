namespace EegGpu.Reports.Subjects;

/// <summary>The outline of a surface as one view shows it.</summary>
internal static class Silhouette
{
    /// <summary>Draws the convex hull of vertices that are given in metres, in millimetres.</summary>
    public static void Draw(Plot plot, HeadView view, IEnumerable<Point3> vertices, Color colour)
    {
        Coordinates[] sorted =
        [
            .. vertices.Select(vertex => view.Project(vertex * 1e3)).OrderBy(point => (point.X, point.Y)),
        ];
        Coordinates[] hull = [.. Chain(sorted), .. Chain(sorted.AsEnumerable().Reverse())];
        plot.Curve([.. hull.Select(point => point.X)], hull.Select(point => point.Y), colour);
    }

    /// <summary>Half of the hull, by Andrew's monotone chain: a point goes if the path turns right at it.</summary>
    private static List<Coordinates> Chain(IEnumerable<Coordinates> sorted)
    {
        List<Coordinates> chain = [];
        foreach (var next in sorted)
        {
            while (
                chain is [.., var before, var last]
                && (last.X - before.X) * (next.Y - before.Y) <= (last.Y - before.Y) * (next.X - before.X)
            )
                chain.RemoveAt(chain.Count - 1);
            chain.Add(next);
        }

        return chain;
    }
}
