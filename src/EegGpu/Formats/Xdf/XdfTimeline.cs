using EegGpu.Recordings;

namespace EegGpu.Formats.Xdf;

/// <summary>
/// Puts a signal's jittered stamps and its markers on one even time axis. A marker goes to its place among the
/// samples around it, so it stays with them however far the amplifier's true rate is from its nominal one.
/// </summary>
internal sealed class XdfTimeline
{
    // The nominal rate serves if the measured one is within this share of it. A choice.
    private const double RateTolerance = 0.01;

    // Jitter is averaged over so many samples each side of a marker. A choice: seconds, at the usual rates.
    private const int Reach = 2000;

    private readonly SampleTimes stamps;
    private readonly long count;
    private readonly Resumption[] starts;

    public XdfTimeline(SampleTimes stamps, long count, double nominalRate, ICollection<string> warnings)
    {
        (this.stamps, this.count) = (stamps, count);
        double measuredRate = 1 / stamps.Step;
        bool isNominal =
            !(stamps.Step > 0)
            || Math.Abs(measuredRate / nominalRate - 1)
                < Math.Max(RateTolerance, (stamps.LongestStep - stamps.Step) / stamps.Span);
        SampleRate = isNominal ? nominalRate : measuredRate;
        if (!isNominal)
            warnings.Add(
                Invariant($"The stream claims {nominalRate:0.###} Hz. Its times show {measuredRate:0.###} Hz, ")
                    + "which was used."
            );
        if (stamps.Backward.Step < -1)
            warnings.Add(
                Invariant(
                    $"The stream's clock runs back by {-stamps.Backward.Step:0.#} s, so markers may be misplaced."
                )
            );

        List<Resumption> stretches = [new(0, 0)];
        foreach (long sample in stamps.Pauses)
        {
            double endOfLast = stretches[^1].Time + (sample - stretches[^1].Sample) / SampleRate;
            stretches.Add(
                new Resumption(sample, endOfLast + Math.Max(0, stamps[sample] - stamps[sample - 1] - 1 / SampleRate))
            );
        }

        starts = [.. stretches];
    }

    public double SampleRate { get; }

    public Resumption[] Resumptions => starts[1..];

    /// <summary>From the recorder's clock to seconds after the first sample.</summary>
    public double OnsetOf(double time)
    {
        long nearest = LastBefore(time);
        if (nearest + 1 < count && stamps[nearest + 1] - time < time - stamps[nearest])
            nearest++;
        int stretch = Array.FindLastIndex(starts, start => start.Sample <= nearest);
        long first = Math.Max(starts[stretch].Sample, nearest - Reach);
        long end = Math.Min(stretch + 1 < starts.Length ? starts[stretch + 1].Sample : count, nearest + Reach + 1);

        // The least-squares line through those stamps passes through their mean, at their middle.
        double middle = (first + end - 1) / 2.0;
        var (sum, moment, spread) = (0.0, 0.0, 0.0);
        for (long sample = first; sample < end; sample++)
        {
            double fromMarker = stamps[sample] - time;
            sum += fromMarker;
            moment += fromMarker * (sample - middle);
            spread += (sample - middle) * (sample - middle);
        }

        double step = moment > 0 ? moment / spread : 1 / SampleRate;
        double place = middle - sum / (end - first) / step;
        return starts[stretch].Time + (place - starts[stretch].Sample) / SampleRate;
    }

    private long LastBefore(double time)
    {
        var (low, high) = (0L, count - 1);
        while (low < high)
        {
            long middle = (low + high + 1) / 2;
            (low, high) = stamps[middle] <= time ? (middle, high) : (low, middle - 1);
        }

        return low;
    }
}
