using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>
/// Follows clusters from frame to frame, by their overlap with where each was and where its vectors lead.
/// </summary>
internal sealed class Tracker(CellGrid cells, ScalpPlane plane, FlowOptions options, Polarity polarity)
{
    // A cluster that lasts fewer pairs than this is noise.
    private const int ShortestTrack = 3;

    // A track leaves a lobe only once it is this far beyond the border, in radii of the map: about 12 mm. Without that,
    // a standing peak on a border would cross it again and again.
    private const double BorderMargin = 0.08;

    // It must also be this share of the frame's strongest activity of either sign. What is fainter is mostly the flat
    // far side of that source's field, whose highest place any noise can move.
    private const double LeastShareToMove = 0.4;

    private readonly LobeBorders borders = LobeBorders.On(plane);
    private readonly PeakSweep sweep = new(cells);
    private readonly PlanePoint[] points = [.. Enumerable.Range(0, cells.Count).Select(cells.Point)];
    private readonly int[] scalp = [.. Enumerable.Range(0, cells.Count).Where(cells.IsCellOnScalp)];
    private readonly List<Trail> trails = [];

    // The trails of the last frame that had clusters, each with the cells in which it may turn up next.
    private List<(Trail Trail, bool[] Reach)> live = [];

    /// <summary>[cell]: its direction from the head's centre, times its area on the sphere.</summary>
    private Point3[] Patches => field ??= [.. points.Select(point => plane.Direction(point) * plane.AreaAt(point))];

    public void Add(int pair, MotionSample sample)
    {
        float[] levels =
            polarity == Polarity.Negative ? Array.ConvertAll(sample.Levels, level => -level) : sample.Levels;
        var clusters = sweep.Clusters(levels, options.Floor * MapRenderer.HalfScale);
        if (clusters.Count == 0)
            return;

        var owners = Match(pair, clusters);
        double leastToMove = LeastShareToMove * Strongest(levels);
        live = [];
        foreach (var (cluster, owner) in clusters.Zip(owners))
        {
            var trail = owner ?? new Trail(polarity);
            if (owner is null)
                trails.Add(trail);
            var described = Describe(pair, cluster, levels, top: levels[clusters[0][0]]);
            if (owner is not null && Stays(owner.Clusters[^1].Point.Lobe, described, leastToMove))
                described = described with { Point = described.Point with { Lobe = owner.Clusters[^1].Point.Lobe } };
            trail.Clusters.Add(described);
            live.Add((trail, Reach(cluster, sample)));
        }
    }

    /// <summary>Ends a stretch of so many pairs, and gives its trails less the briefest.</summary>
    public Trail[] Finish(int pairs)
    {
        Trail[] kept = [.. trails.Where(trail => trail.Clusters.Count >= Math.Min(ShortestTrack, pairs))];
        trails.Clear();
        live = [];
        return kept;
    }

    /// <summary>
    /// Each cluster's trail, or null. The largest overlaps are paired first, and a trail takes one cluster.
    /// </summary>
    private Trail?[] Match(int pair, List<List<int>> clusters)
    {
        List<(Trail Trail, int Cluster, int Shared)> overlaps = [];
        foreach (var (trail, reach) in live.Where(old => pair - old.Trail.LastPair <= options.Hold + 1))
        {
            foreach (var (index, cluster) in clusters.Index())
                overlaps.Add((trail, index, cluster.Count(cell => reach[cell])));
        }

        var owners = new Trail?[clusters.Count];
        foreach (var (trail, cluster, shared) in overlaps.OrderByDescending(overlap => overlap.Shared))
        {
            if (shared > 0 && owners[cluster] is null && !owners.Contains(trail))
                owners[cluster] = trail;
        }

        return owners;
    }

    private bool[] Reach(List<int> cluster, MotionSample sample)
    {
        int across = cells.Across;
        int Moved(int index, float pixels) => (int)Math.Clamp(Math.Round(index + pixels / cells.Side), 0, across - 1);

        var reach = new bool[cells.Count];
        foreach (int cell in cluster)
        {
            int row = Moved(cell / across, sample.Down[cell]);
            int column = Moved(cell % across, sample.Right[cell]);
            reach[cell] = true;
            reach[row * across + column] = true;
        }

        return reach;
    }

    private float Strongest(float[] levels)
    {
        float strongest = 0;
        foreach (int cell in scalp)
            strongest = Math.Max(strongest, Math.Abs(levels[cell]));
        return strongest;
    }

    private bool Stays(Lobe lobe, Cluster cluster, double leastToMove) =>
        cluster.Height < leastToMove || borders.IsNear(cluster.Point.Medoid, lobe, BorderMargin);

    private Cluster Describe(int pair, List<int> cluster, float[] levels, double top)
    {
        // A cell's weight falls smoothly to zero at the cluster's edge, so the centre moves by less than a cell.
        var vectors = new int[LobeBorders.LobeCount];
        Point3 centre = default;
        foreach (int cell in cluster)
        {
            double rise = levels[cell] - top / 2;
            vectors[(int)borders.Of(points[cell])]++;
            centre += Patches[cell] * rise;
        }

        // The member nearest the mean has the least sum of squared distances to the others.
        double x = cluster.Sum(cell => points[cell].X / cluster.Count);
        double y = cluster.Sum(cell => points[cell].Y / cluster.Count);
        var medoid = points[cluster.MinBy(cell => points[cell].DistanceTo(new PlanePoint(x, y)))];
        return new Cluster(new TrackPoint(pair, medoid, borders.Of(medoid)), vectors, centre.Unit, levels[cluster[0]]);
    }
}
