using EegGpu.Numerics;

namespace EegGpu.Localization.Tracks;

/// <summary>
/// While two dipoles are close, the data shows little but their sum, and the filter may let each take the other's part.
/// So wherever two columns meet, their orientations before and after decide whether they crossed or turned back.
/// </summary>
internal static class Crossings
{
    // Two columns meet while they are within this many metres.
    private const double Near = 0.035;

    // Orientations are taken over this long on either side of the closest approach.
    private const double SideSeconds = 0.15;

    // The columns are exchanged if that raises their two squared cosines by this much together.
    private const double LeastGain = 0.1;

    public static void Untangle(TrackColumns columns, double sampleRate)
    {
        int side = (int)Math.Ceiling(SideSeconds * sampleRate);
        var pairs =
            from second in Enumerable.Range(0, columns.Count)
            from first in Enumerable.Range(0, second)
            from time in ClosestApproaches(columns, first, second, side)
            where HaveChangedParts(columns, first, second, time, side)
            select (Time: time, First: first, Second: second);
        var exchanges = pairs.ToLookup(exchange => exchange.Time);

        int[] sources = [.. Enumerable.Range(0, columns.Count)];
        for (int time = 0; time < columns.Length; time++)
        {
            foreach (var (_, first, second) in exchanges[time])
                sources =
                [
                    .. sources.Select(source =>
                        source == first ? second
                        : source == second ? first
                        : source
                    ),
                ];
            columns.Rearrange(time, sources);
        }
    }

    /// <summary>The samples at which two columns are near, and nearer than at any other within one side.</summary>
    private static IEnumerable<int> ClosestApproaches(TrackColumns columns, int first, int second, int side)
    {
        var (closest, least) = (-1, Near);
        for (int time = 0; time < columns.Length; time++)
        {
            if (closest >= 0 && time > closest + side)
            {
                yield return closest;
                (closest, least) = (-1, Near);
            }

            if (columns[time, first] is not { } one || columns[time, second] is not { } other)
                continue;
            double distance = one.Position.DistanceTo(other.Position);
            if (distance < least)
                (closest, least) = (time, distance);
        }

        if (closest >= 0)
            yield return closest;
    }

    private static bool HaveChangedParts(TrackColumns columns, int first, int second, int time, int side)
    {
        // The further from the meeting, the clearer is an orientation. With no peak it is NaN, and nothing is changed.
        Matrix3 Orientation(int column, int from)
        {
            Matrix3 sum = default;
            foreach (var (sample, peak) in columns.Seen(column, from, from + side))
                sum += Matrix3.Outer(peak.Moment * (sample - time));
            return sum * (1 / sum.Trace);
        }

        double Likeness(int before, int after) => (Orientation(before, time - side) * Orientation(after, time)).Trace;
        double kept = Likeness(first, first) + Likeness(second, second);
        double exchanged = Likeness(first, second) + Likeness(second, first);
        return exchanged > kept + LeastGain;
    }
}
