using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>
/// The ends of unbroken data, where a filter had to make up the samples beyond. They are marked as bad.
/// </summary>
/// <param name="Stretches">Of the input, as each was filtered alone. Those under a mark are not among them.</param>
/// <param name="Rate">The input's, in hertz.</param>
/// <param name="Seconds">How much is spoilt at each end.</param>
internal sealed record FilterEdges(Stretch[] Stretches, double Rate, double Seconds)
{
    public const string Label = "BAD_filter_edge";

    // A sample is spoilt while this share of the filter's weight lies beyond the edge. What is made up there may be
    // wrong by twice the signal, so the error outside the marks is under a tenth of it.
    private const double MostWeightBeyond = 0.05;

    // Marks that took more than this share of the data would do more harm than the edges.
    private const double MostMarkedShare = 0.25;

    public static FilterEdges None { get; } = new([], Rate: 1, Seconds: 0);

    /// <param name="input">Before it is filtered.</param>
    /// <param name="stages">The taps of each filter.</param>
    /// <param name="keepBad">Whether the filters run across the bad spans.</param>
    public static FilterEdges Of(Recording input, List<double[]> stages, bool keepBad)
    {
        if (stages.Count == 0)
            return None;
        var parts = input
            .Stretches(epoch: 0)
            .SelectMany(whole => BadSpans.Split(whole, keepBad ? [] : BadSpans.Marks(input), input.SampleRate));
        Stretch[] good = [.. parts.Where(one => !one.IsBad).Select(one => one.Part)];
        return new FilterEdges(good, input.SampleRate, stages.Max(SpoiltSamples) / input.SampleRate);
    }

    /// <summary>The filtered recording, or a span of it, with marks, or a warning where they do not suit.</summary>
    public Recording Mark(Recording filtered)
    {
        double start = filtered.StartTime;
        double end = filtered.TimeOf(filtered.SampleCount - 1) + 1 / filtered.SampleRate;
        RecordingEvent[] marks = [.. Stretches.SelectMany(Ends).SelectMany(edge => Within(edge, start, end))];
        if (marks.Length == 0)
            return filtered;

        // An epoch or an average has its baseline at the edge.
        bool isResponse = filtered.IsEpoched || filtered.AveragedTrials > 1 || start < 0;
        double markedShare = marks.Sum(mark => mark.Duration) * filtered.SampleRate / filtered.SampleCount;
        if (!isResponse && markedShare <= MostMarkedShare)
            return filtered with { Events = [.. filtered.Events.Concat(marks).OrderBy(marker => marker.Onset)] };
        return filtered.Warn([
            Invariant($"The filter spoils {Seconds:0.###} s at each end of unbroken data, which is not marked here. ")
                + "Keep the analysis clear of the ends, or filter a longer recording.",
        ]);
    }

    private static int SpoiltSamples(double[] taps)
    {
        int reach = taps.Length / 2;
        double beyond = 0;
        for (int tap = 0; tap < reach; tap++)
        {
            beyond += Math.Abs(taps[tap]);
            if (beyond > MostWeightBeyond)
                return reach - tap;
        }

        return 0;
    }

    private static IEnumerable<RecordingEvent> Within(TimeRange edge, double start, double end)
    {
        double from = Math.Max(edge.From, start);
        double to = Math.Min(edge.To, end);
        return to > from ? [new RecordingEvent(from, Label) { Duration = to - from }] : [];
    }

    private TimeRange[] Ends(Stretch stretch)
    {
        double start = stretch.StartTime;
        double end = start + stretch.Count / Rate;
        return end - start > 2 * Seconds ? [new(start, start + Seconds), new(end - Seconds, end)] : [new(start, end)];
    }
}
