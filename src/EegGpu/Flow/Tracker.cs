using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>A cluster in one pair of frames: its medoid, the medoid's lobe, and how many of its vectors lie in each lobe.</summary>
internal sealed record TrackPoint(int Pair, PlanePoint Medoid, int Lobe, int[] Vectors);

internal sealed record Track(List<TrackPoint> Points)
{
    public int[] Lobes =>
        [.. Points.Where((point, i) => i == 0 || Points[i - 1].Lobe != point.Lobe).Select(point => point.Lobe)];
}

/// <summary>Follows clusters from frame to frame, by their overlap with where each track was and where its vectors lead.</summary>
internal sealed class Tracker(CellGrid cells, Lobes lobes, FlowOptions options)
{
    private const int Shortest = 3;

    private readonly PeakSweep sweep = new(cells);
    private readonly PlanePoint[] points = [.. Enumerable.Range(0, cells.Count).Select(cells.Point)];
    private readonly List<Track> tracks = [];
    private List<(Track Track, bool[] Reach)> live = [];

    public void Add(int pair, MotionSample sample)
    {
        var clusters = sweep.Clusters(sample.Levels, options.Floor * MapRenderer.HalfScale);
        if (clusters.Count == 0)
            return;
        var owners = new Track?[clusters.Count];
        var overlaps =
            from old in live
            where pair - old.Track.Points[^1].Pair <= options.Hold + 1
            from cluster in clusters.Index()
            let shared = cluster.Item.Count(cell => old.Reach[cell])
            where shared > 0
            orderby shared descending
            select (old.Track, cluster.Index);
        foreach (var (track, cluster) in overlaps)
            owners[cluster] ??= owners.Any(owner => ReferenceEquals(owner, track)) ? null : track;
        live = [];
        foreach (var (cluster, owner) in clusters.Zip(owners))
        {
            if (owner is null)
                tracks.Add(new Track([]));
            live.Add((owner ?? tracks[^1], Reach(cluster, sample)));
            live[^1].Track.Points.Add(Describe(pair, cluster));
        }
    }

    /// <summary>Ends a stretch of so many pairs, and gives its tracks less the briefest, which are noise.</summary>
    public Track[] Finish(int pairs)
    {
        Track[] kept = [.. tracks.Where(track => track.Points.Count >= Math.Min(Shortest, pairs))];
        tracks.Clear();
        live = [];
        return kept;
    }

    private bool[] Reach(List<int> cluster, MotionSample sample)
    {
        var (reach, across) = (new bool[cells.Count], cells.Across);
        int Moved(int index, float pixels) => (int)Math.Clamp(Math.Round(index + pixels / cells.Side), 0, across - 1);
        foreach (int cell in cluster)
            reach[cell] = reach[
                Moved(cell / across, sample.Down[cell]) * across + Moved(cell % across, sample.Right[cell])
            ] = true;
        return reach;
    }

    private TrackPoint Describe(int pair, List<int> cluster)
    {
        var vectors = new int[Lobes.Names.Length];
        double x = 0,
            y = 0;
        foreach (int cell in cluster)
        {
            vectors[lobes.Of(points[cell])]++;
            (x, y) = (x + points[cell].X / cluster.Count, y + points[cell].Y / cluster.Count);
        }

        // The member nearest the mean has the least sum of squared distances to the others.
        var medoid = points[cluster.MinBy(cell => points[cell].DistanceTo(new PlanePoint(x, y)))];
        return new TrackPoint(pair, medoid, lobes.Of(medoid), vectors);
    }
}
