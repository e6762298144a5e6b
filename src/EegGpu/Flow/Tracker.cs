using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>A track as it grows: each cluster's point, and how many of its vectors lie in each lobe.</summary>
internal sealed class Trail
{
    public List<(TrackPoint Point, int[] Vectors)> Clusters { get; } = [];

    public int LastPair => Clusters[^1].Point.Pair;

    public Track ToTrack(int pairsBefore) =>
        new(Clusters.Select(cluster => cluster.Point with { Pair = cluster.Point.Pair + pairsBefore }));
}

/// <summary>
/// Follows clusters from frame to frame, by their overlap with where each was and where its vectors lead.
/// </summary>
internal sealed class Tracker(CellGrid cells, LobeBorders borders, FlowOptions options)
{
    // A cluster that lasts fewer pairs than this is noise.
    private const int ShortestTrack = 3;

    private readonly PeakSweep sweep = new(cells);
    private readonly PlanePoint[] points = [.. Enumerable.Range(0, cells.Count).Select(cells.Point)];
    private readonly List<Trail> trails = [];

    // The trails of the last frame that had clusters, each with the cells in which it may turn up next.
    private List<(Trail Trail, bool[] Reach)> live = [];

    public void Add(int pair, MotionSample sample)
    {
        var clusters = sweep.Clusters(sample.Levels, options.Floor * MapRenderer.HalfScale);
        if (clusters.Count == 0)
            return;

        var owners = Match(pair, clusters);
        live = [];
        foreach (var (cluster, owner) in clusters.Zip(owners))
        {
            var trail = owner ?? new Trail();
            if (owner is null)
                trails.Add(trail);
            trail.Clusters.Add(Describe(pair, cluster));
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

    private (TrackPoint, int[]) Describe(int pair, List<int> cluster)
    {
        var vectors = new int[LobeBorders.LobeCount];
        foreach (int cell in cluster)
            vectors[(int)borders.Of(points[cell])]++;

        // The member nearest the mean has the least sum of squared distances to the others.
        double x = cluster.Sum(cell => points[cell].X / cluster.Count);
        double y = cluster.Sum(cell => points[cell].Y / cluster.Count);
        var medoid = points[cluster.MinBy(cell => points[cell].DistanceTo(new PlanePoint(x, y)))];
        return (new TrackPoint(pair, medoid, borders.Of(medoid)), vectors);
    }
}
