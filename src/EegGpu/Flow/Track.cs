using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>A cluster of activity in one pair of frames.</summary>
/// <param name="Pair">The index of the pair, among the result's times.</param>
/// <param name="Medoid">The cluster's most central cell.</param>
/// <param name="Lobe">The lobe that the track was last clearly in.</param>
public readonly record struct TrackPoint(int Pair, PlanePoint Medoid, Lobe Lobe);

/// <summary>One cluster of activity, followed from frame to frame.</summary>
public sealed class Track
{
    internal Track(IEnumerable<TrackPoint> points) => Points = [.. points];

    /// <summary>In order of time.</summary>
    public IReadOnlyList<TrackPoint> Points { get; }

    /// <summary>Whether it is a peak or a trough.</summary>
    public Polarity Polarity { get; internal init; }

    /// <summary>
    /// Its usual speed over the scalp, in metres a second. It is NaN for a single point, and in a file that lacks it.
    /// </summary>
    public double Speed { get; internal init; } = double.NaN;

    /// <summary>Where it heads, in degrees clockwise from the nose, as seen from above.</summary>
    public double Direction { get; internal init; } = double.NaN;

    /// <summary>The lobes that it passes through, in order.</summary>
    public IReadOnlyList<Lobe> Lobes =>
        [.. Points.Where((point, i) => i == 0 || Points[i - 1].Lobe != point.Lobe).Select(point => point.Lobe)];
}
