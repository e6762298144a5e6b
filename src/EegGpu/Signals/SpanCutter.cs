using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Signals;

/// <summary>Cuts by time alone: the same span of every epoch, or of continuous data less its bad spans.</summary>
internal static class SpanCutter
{
    // A window may overshoot the data by this many samples without remark, since users round their times.
    private const double QuietOvershoot = 1.5;

    /// <summary>The selection's baseline, or else all from the earliest time to the last sample before zero.</summary>
    public static TimeRange Baseline(Selection selection, double earliest, double sampleRate) =>
        selection.Baseline ?? new TimeRange(earliest, -0.5 / sampleRate);

    public static Trials Cut(Trials all, Selection selection, ICollection<string> warnings)
    {
        var recording = all.Recording;
        double rate = recording.SampleRate;
        var marks = selection.KeepBad ? [] : BadSpans.Marks(recording);
        var stretches = Enumerable.Range(0, recording.EpochCount).SelectMany(recording.Stretches);
        var parts = stretches.SelectMany(stretch => BadSpans.Split(stretch, marks, rate)).ToArray();
        var byQuality = parts.ToLookup(part => part.IsBad, part => part.Part);

        var span = new TimeRange(selection.From ?? double.NegativeInfinity, selection.To ?? double.PositiveInfinity);
        var baseline = Baseline(selection, double.NegativeInfinity, rate);
        var windows = Clip(byQuality[false], span, rate);
        var trials = all with
        {
            Recording = selection.KeepBad ? recording : BadSpans.Isolate(recording),
            Windows = windows,
            Baselines = Clip(byQuality[false], baseline, rate),
            Kept = recording.IsEpoched ? [.. windows.Select(window => new Trial(window.Epoch, 0))] : [],
            BadSamples = Clip(byQuality[true], span, rate).Sum(part => part.Count),
        };

        RequireGoodSamples(trials, selection, hasBadBaseline: Clip(byQuality[true], baseline, rate).Length > 0);
        CheckAgainstEnds(trials, selection, baseline, warnings);
        if (trials.BadSamples > 0)
            warnings.Add($"Left out {BadSpans.Describe(trials)}, which is marked as bad.");
        return trials;
    }

    private static Stretch[] Clip(IEnumerable<Stretch> stretches, TimeRange span, double rate) =>
        [.. stretches.Select(stretch => stretch.Clip(span, rate)).Where(part => part.Count > 0)];

    private static void RequireGoodSamples(Trials trials, Selection selection, bool hasBadBaseline)
    {
        if (trials.Windows.Count == 0 && trials.BadSamples > 0)
        {
            throw new InputException(
                "All of the chosen data is marked as bad. Choose another span with `From` and `To`, or add `KeepBad`."
            );
        }

        if (selection.Baseline is not null && trials.Baselines.Count == 0 && hasBadBaseline)
            throw new InputException(
                "All of the baseline is marked as bad. Choose another `Baseline`, or add `KeepBad`."
            );
    }

    private static void CheckAgainstEnds(
        Trials trials,
        Selection selection,
        TimeRange baseline,
        ICollection<string> warnings
    )
    {
        double first = trials.Recording.StartTime;
        double last = trials.Recording.TimeOf(trials.Recording.SampleCount - 1);
        string extent = Invariant($"the recording runs from {first:0.####} to {last:0.####} s");
        if (trials.Windows.Count == 0)
        {
            string window = Invariant($"from {selection.From ?? first} to {selection.To ?? last:0.####} s");
            throw new InputException(
                $"The window {window} holds no sample: {extent}. Give `From` and `To` in seconds, within that."
            );
        }

        if (selection.Baseline is not null && trials.Baselines.Count == 0)
        {
            string asked = Invariant($"from {baseline.From} to {baseline.To} s");
            throw new InputException(
                $"The baseline {asked} holds no sample: {extent}. Give `Baseline` in seconds, within that."
            );
        }

        double slack = QuietOvershoot / trials.SampleRate;
        if (selection.From < first - slack || selection.To > last + slack)
            warnings.Add($"The window was cut short, since {extent}.");
    }
}
