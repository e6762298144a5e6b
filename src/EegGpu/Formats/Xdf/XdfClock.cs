using EegGpu.Numerics;

namespace EegGpu.Formats.Xdf;

/// <summary>
/// Takes one stream's time stamps, in their order, to the recorder's clock. The measured offsets lie on a line, apart
/// from outliers, until the sender restarts and a new line begins.
/// </summary>
internal sealed class XdfClock
{
    // Seconds. Clocks drift by milliseconds between two measurements, so a jump of this much is a restart.
    private const double SmallestReset = 1;

    // Seconds. A stream's samples may begin this long before its first measurement, which comes every five.
    private const double LongestLead = 30;

    // No crystal drifts by this share, so a steeper line only follows noise over too short a time.
    private const double SteepestDrift = 1e-2;

    private readonly Line[] lines;
    private int current;
    private double previous = double.NegativeInfinity;

    public XdfClock(IReadOnlyList<(double Time, double Offset)> offsets)
    {
        List<List<(double Time, double Offset)>> runs = [];
        foreach (var measured in offsets)
        {
            var last = runs.LastOrDefault()?[^1];
            if (
                last is not var (time, offset)
                || measured.Time < time
                || Math.Abs(measured.Offset - offset) > SmallestReset
            )
                runs.Add([]);
            runs[^1].Add(measured);
        }

        // A lone measurement between two runs is a delayed reply, and no restart.
        var lasting = runs.Where((run, index) => run.Count > 1 || index == 0 || index == runs.Count - 1);
        lines = [.. lasting.Select(Fit)];
    }

    public double ToRecorder(double stamp)
    {
        if (lines.Length == 0)
            return stamp;
        while (current + 1 < lines.Length && BelongsToNext(stamp))
        {
            current++;
            previous = double.NegativeInfinity;
        }

        previous = stamp;
        var line = lines[current];
        return stamp + line.Offset + line.Drift * (stamp - line.Start);
    }

    /// <summary>By medians, of the slopes between points half the run apart and then of what those leave.</summary>
    private static Line Fit(List<(double Time, double Offset)> run)
    {
        var pairs = run.Zip(run.Skip((run.Count + 1) / 2)).Where(pair => pair.Second.Time > pair.First.Time);
        var slopes = pairs.Select(pair =>
            (pair.Second.Offset - pair.First.Offset) / (pair.Second.Time - pair.First.Time)
        );
        double drift = slopes.DefaultIfEmpty().Median();
        if (!(Math.Abs(drift) < SteepestDrift))
            drift = 0;
        double start = run[0].Time;
        double offset = run.Select(point => point.Offset - drift * (point.Time - start)).Median();
        return new Line(start, run[^1].Time, offset, drift);
    }

    private bool BelongsToNext(double stamp)
    {
        var (line, next) = (lines[current], lines[current + 1]);
        bool hasLeft = stamp < previous - SmallestReset || stamp > line.End || stamp < line.Start - LongestLead;
        double fromNext = Math.Max(0, Math.Max(next.Start - stamp, stamp - next.End));
        return hasLeft && fromNext < Math.Abs(stamp - line.End);
    }

    private readonly record struct Line(double Start, double End, double Offset, double Drift);
}
