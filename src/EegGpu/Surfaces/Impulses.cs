using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>
/// Mends the samples that stand apart from their neighbours both in time and on the scalp. A real peak, however high,
/// rises over several samples or shows at several electrodes.
/// </summary>
internal sealed class Impulses
{
    // A sample departs by its distance from the median of those within this reach. With one sample in twenty an
    // impulse, a shorter median would often be one too.
    private const int Reach = 5;

    // A channel's usual departure is this quantile of their sizes, which for Gaussian noise is 1.28 deviations. The
    // median would be zero wherever the signal is smooth.
    private const double UsualQuantile = 0.8;
    private const double DeviationsAtQuantile = 1.2816;
    private const int MostSamples = 1 << 13;

    // The scalp shares a departure if so many of the nearest electrodes have this much of it. Fewer would often be
    // impulses that coincide.
    private const int Nearest = 6;
    private const int FewestSharing = 4;
    private const double SharedPart = 0.2;

    // An impulse must also lie this share of its departure from the curve through the calm samples around it.
    private const double LeastFromCurve = 0.5;
    private const int CurvePointsEachSide = 2;

    // The samples beside a part that its own are judged by.
    private const int Margin = 2 * Reach;

    private readonly Trials all;
    private readonly HostThreads threads;
    private readonly int[][] neighbours;

    // [channel]: the volts beyond which a departure is suspect.
    private readonly double[] limits;

    // Both are [channel, sample], of a part with its margins.
    private double[] values = [];
    private float[] departures = [];
    private int length;

    /// <param name="all">The samples to mend.</param>
    /// <param name="good">Those that show what is usual.</param>
    /// <param name="directions">Of the electrodes.</param>
    /// <param name="limit">In deviations of a channel's departures.</param>
    /// <param name="threads">Share the channels.</param>
    public Impulses(Trials all, Trials good, Point3[] directions, double limit, HostThreads threads)
    {
        this.all = all;
        this.threads = threads;
        int[] NearestTo(Point3 own) =>
            [
                .. Enumerable
                    .Range(0, directions.Length)
                    .OrderBy(i => own.DistanceTo(directions[i]))
                    .Skip(1)
                    .Take(Nearest),
            ];
        neighbours = Array.ConvertAll(directions, NearestTo);

        List<double>[] sizes = [.. directions.Select(_ => new List<double>())];
        foreach (var stretch in good.Spread(MostSamples, shortestSeconds: 0))
        {
            Load(stretch);
            foreach (var (channel, own) in sizes.Index())
                own.AddRange(departures.Skip(channel * length).Take(length).Select(volts => (double)Math.Abs(volts)));
        }

        limits = Array.ConvertAll(sizes, own => limit * own.Quantile(UsualQuantile) / DeviationsAtQuantile);
    }

    /// <summary>Reads a part as [channel, sample], mended.</summary>
    /// <returns>The outliers among the samples in <paramref name="counted"/>.</returns>
    public OutlierCounts Read(Stretch part, double[] volts, Range counted)
    {
        var home = all.Home(part);
        long first = Math.Max(home.First, part.First - Margin);
        long end = Math.Min(home.End, part.End + Margin);
        Load(part with { First = first, Count = end - first });

        int count = (int)part.Count;
        int skipped = (int)(part.First - first);
        var range = counted.GetOffsetAndLength(count);
        var byChannel = new OutlierCounts[neighbours.Length];
        threads.For(byChannel.Length, channel =>
            byChannel[channel] = Mend(channel, skipped, volts.AsSpan(channel * count, count), range)
        );
        return new OutlierCounts(byChannel.Sum(own => own.Replaced), byChannel.Sum(own => own.Kept));
    }

    private void Load(Stretch stretch)
    {
        length = (int)stretch.Count;
        int size = neighbours.Length * length;
        if (values.Length < size)
        {
            values = new double[size];
            departures = new float[size];
        }

        all.Read(stretch, values.AsSpan(0, size));
        threads.For(neighbours.Length, () => new float[length + 2 * Reach + Vector<float>.Count], FindDepartures);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindDepartures(int channel, float[] padded)
    {
        // Float32 would lose the signal beside a large offset. The ends are mirrored.
        var own = values.AsSpan(channel * length, length);
        for (int time = 0; time < length; time++)
            padded[Reach + time] = (float)(own[time] - own[0]);
        for (int lag = 1; lag <= Reach; lag++)
        {
            padded[Reach - lag] = padded[Reach + lag % length];
            padded[Reach + length - 1 + lag] = padded[Reach + length - 1 - lag % length];
        }

        RunningMedian.Departures(padded, Reach, departures.AsSpan(channel * length, length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private OutlierCounts Mend(int channel, int skipped, Span<double> target, (int First, int Length) counted)
    {
        values.AsSpan(channel * length + skipped, target.Length).CopyTo(target);
        int replaced = 0;
        int kept = 0;
        for (int time = 0; time < target.Length; time++)
        {
            if (!IsSuspect(channel, skipped + time))
                continue;
            double? mended = IsShared(channel, skipped + time) ? null : Replacement(channel, skipped + time);
            bool isCounted = time >= counted.First && time < counted.First + counted.Length;
            replaced += isCounted && mended is not null ? 1 : 0;
            kept += isCounted && mended is null ? 1 : 0;
            target[time] = mended ?? target[time];
        }

        return new OutlierCounts(replaced, kept);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSuspect(int channel, int time) => Math.Abs(departures[channel * length + time]) > limits[channel];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsShared(int channel, int time)
    {
        float own = departures[channel * length + time];
        int sharing = 0;
        foreach (int other in neighbours[channel])
            sharing += departures[other * length + time] / own > SharedPart ? 1 : 0;
        return sharing >= FewestSharing;
    }

    /// <summary>The curve through the calm samples around one; null if that sample lies near it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double? Replacement(int channel, int time)
    {
        Span<int> calm = stackalloc int[2 * CurvePointsEachSide];
        int before = FindCalm(channel, time, step: -1, calm);
        int after = FindCalm(channel, time, step: 1, calm[before..]);

        // A curve that has only one side would swing wide, so the median stands in for it.
        var own = values.AsSpan(channel * length, length);
        double departure = departures[channel * length + time];
        if (before == 0 || after == 0)
            return own[time] - departure;
        double curve = Lagrange(own, calm[..(before + after)], time);
        return Math.Abs(own[time] - curve) > LeastFromCurve * Math.Abs(departure) ? curve : null;
    }

    /// <returns>How many times it has put in <paramref name="found"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindCalm(int channel, int time, int step, Span<int> found)
    {
        int count = 0;
        for (int distance = 1; distance <= Reach && count < CurvePointsEachSide; distance++)
        {
            int other = time + step * distance;
            if (other >= 0 && other < length && !IsSuspect(channel, other))
                found[count++] = other;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Lagrange(ReadOnlySpan<double> samples, ReadOnlySpan<int> through, int time)
    {
        double sum = 0;
        foreach (int node in through)
        {
            int above = 1;
            int below = 1;
            foreach (int other in through)
            {
                above *= other == node ? 1 : time - other;
                below *= other == node ? 1 : node - other;
            }

            sum += samples[node] * above / below;
        }

        return sum;
    }
}
