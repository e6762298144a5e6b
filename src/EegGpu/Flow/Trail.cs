using System.Numerics;

namespace EegGpu.Flow;

/// <summary>A cluster as its trail keeps it.</summary>
/// <param name="Point">Its place in the track.</param>
/// <param name="Vectors">[lobe]: how many of its cells lie there.</param>
/// <param name="Centre">The direction of its centre of mass from the head's centre, finer than the cells.</param>
/// <param name="Height">Its peak's size, in grey levels.</param>
internal readonly record struct Cluster(TrackPoint Point, int[] Vectors, Point3 Centre, double Height);

/// <summary>A track's crossing of a border, at the pair in which it is clearly across.</summary>
internal readonly record struct Move(int Pair, Lobe From, Lobe To)
{
    /// <summary>Its place in a table of [from lobe, to lobe].</summary>
    public int Cell => (int)From * LobeBorders.LobeCount + (int)To;

    /// <summary>[from lobe, to lobe]: how many there are of each.</summary>
    public static T[] Count<T>(IEnumerable<Move> moves)
        where T : INumber<T>
    {
        var counts = new T[LobeBorders.LobeCount * LobeBorders.LobeCount];
        foreach (var move in moves)
            counts[move.Cell]++;
        return counts;
    }
}

/// <summary>A track as it grows.</summary>
internal sealed class Trail(Polarity polarity)
{
    public List<Cluster> Clusters { get; } = [];

    public int LastPair => Clusters[^1].Point.Pair;

    public IEnumerable<Move> Moves =>
        Clusters
            .Zip(Clusters.Skip(1), (earlier, later) => new Move(later.Point.Pair, earlier.Point.Lobe, later.Point.Lobe))
            .Where(move => move.From != move.To);

    /// <param name="pairsBefore">Those of earlier stretches.</param>
    /// <param name="rate">Frames a second.</param>
    /// <param name="radius">Of the head, in metres.</param>
    public Track ToTrack(int pairsBefore, double rate, double radius)
    {
        var (right, forward) = TrailVelocity.Of(Clusters);
        return new Track(Clusters.Select(cluster => cluster.Point with { Pair = cluster.Point.Pair + pairsBefore }))
        {
            Polarity = polarity,
            Speed = double.Hypot(right, forward) * rate * radius,
            Direction = (double.RadiansToDegrees(Math.Atan2(right, forward)) + 360) % 360,
        };
    }
}
