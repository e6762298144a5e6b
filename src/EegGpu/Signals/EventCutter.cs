using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Signals;

/// <summary>Cuts a trial around each chosen event, unless it runs off the data or touches a bad span.</summary>
internal sealed class EventCutter
{
    // Seconds from the event: the usual epoch of an evoked response.
    private static readonly TimeRange UsualTrial = new(-0.2, 0.8);

    private readonly Trials all;
    private readonly Recording recording;
    private readonly Selection selection;
    private readonly IReadOnlyList<RecordingEvent> events;
    private readonly TimeRange span;
    private readonly TimeRange baselineSpan;

    public EventCutter(Trials all, Selection selection)
    {
        this.all = all;
        this.selection = selection;
        recording = all.Recording;
        events = EventChoice.Choose(recording, selection.Event!, "`Event`");

        var usual = recording.IsEpoched ? WidestCommonTrial() : UsualTrial;
        double from = selection.From ?? Math.Min(usual.From, selection.To ?? usual.From);
        span = new TimeRange(from, selection.To ?? Math.Max(usual.To, from));
        baselineSpan = SpanCutter.Baseline(selection, Math.Min(usual.From, from), Rate);
    }

    private double Rate => recording.SampleRate;

    private string SpanText => Invariant($"{span.From} to {span.To} s");

    public Trials Cut(ICollection<string> warnings)
    {
        var window = OffsetsOf(span);
        var baseline = OffsetsOf(baselineSpan);
        RequireSamples(window, baseline);

        RecordingEvent[] whole = [.. events.Where(marker => Fits(window, marker) && Fits(baseline, marker))];
        var marks = BadMarks();
        RecordingEvent[] good = [.. whole.Where(marker => !marks.Any(mark => Overlaps(mark, marker)))];
        Account(whole.Length, good.Length, warnings);
        return all with
        {
            Windows = [.. good.Select(marker => Place(window, marker))],
            Baselines = baseline.Count == 0 ? [] : [.. good.Select(marker => Place(baseline, marker))],
            Kept = [.. good.Select(marker => new Trial(marker.Epoch, marker.Onset))],
        };
    }

    /// <summary>As much as every epoch has on either side of its event.</summary>
    private TimeRange WidestCommonTrial()
    {
        double start = recording.StartTime;
        double end = start + (recording.SampleCount - 1) / Rate;
        double[] zeros = [.. events.Select(marker => start + Math.Round((marker.Onset - start) * Rate) / Rate)];
        return new TimeRange(zeros.Max(zero => start - zero), zeros.Min(zero => end - zero));
    }

    /// <summary>
    /// A span's samples as offsets from the event, found by clipping a stretch longer than any trial.
    /// </summary>
    private Stretch OffsetsOf(TimeRange times)
    {
        long reach = recording.SampleCount + 1;
        return new Stretch(0, -reach, 2 * reach, -reach / Rate).Clip(times, Rate);
    }

    private void RequireSamples(Stretch window, Stretch baseline)
    {
        if (window.Count == 0)
        {
            throw new InputException(
                $"The window from {SpanText} around the event holds no sample. Give `From` and `To` in seconds."
            );
        }

        if (selection.Baseline is not null && baseline.Count == 0)
        {
            string asked = Invariant($"{baselineSpan.From} to {baselineSpan.To} s");
            throw new InputException(
                $"The baseline from {asked} around the event holds no sample. Give `Baseline` in seconds."
            );
        }
    }

    /// <summary>The unbroken data that an event lies in; the first stretch for one before the start.</summary>
    private Stretch Home(RecordingEvent marker)
    {
        var stretches = recording.Stretches(marker.Epoch);
        return stretches.Where((stretch, i) => i == 0 || stretch.StartTime <= marker.Onset + 0.5 / Rate).Last();
    }

    private Stretch Place(Stretch offsets, RecordingEvent marker)
    {
        var home = Home(marker);
        long zero = home.First + (long)Math.Round((marker.Onset - home.StartTime) * Rate);
        return new Stretch(marker.Epoch, zero + offsets.First, offsets.Count, offsets.First / Rate);
    }

    private bool Fits(Stretch offsets, RecordingEvent marker)
    {
        var home = Home(marker);
        var placed = Place(offsets, marker);
        return offsets.Count == 0 || (placed.First >= home.First && placed.End <= home.End);
    }

    /// <summary>Whoever cuts trials around the bad spans themselves wants to see them.</summary>
    private RecordingEvent[] BadMarks() =>
        selection.KeepBad || events.Any(marker => BadSpans.IsMark(recording, marker)) ? [] : BadSpans.Marks(recording);

    private bool Overlaps(RecordingEvent mark, RecordingEvent marker)
    {
        double first = marker.Onset + Math.Min(span.From, baselineSpan.From);
        double last = marker.Onset + Math.Max(span.To, selection.Baseline?.To ?? span.To);
        return mark.Epoch == marker.Epoch && mark.Onset <= last && mark.Onset + mark.Duration >= first;
    }

    private void Account(int whole, int good, ICollection<string> warnings)
    {
        if (whole == 0)
        {
            throw new InputException(
                $"No '{selection.Event}' event has data all through {SpanText} and its baseline. "
                    + "Shorten the trial with `From`, `To` and `Baseline`, in seconds."
            );
        }

        if (good == 0)
        {
            throw new InputException(
                $"Every '{selection.Event}' trial overlaps a span that is marked as bad. "
                    + "Shorten the trial with `From` and `To`, or add `KeepBad`."
            );
        }

        string ofAll = $"of the {events.Count} '{selection.Event}' trials";
        if (good < whole)
        {
            warnings.Add(
                $"Left out {whole - good} {ofAll}, which overlap a span that is marked as bad, "
                    + "such as a filter's edge. `KeepBad` keeps them."
            );
        }

        if (whole < events.Count)
            warnings.Add($"Left out {events.Count - whole} {ofAll}, which run past an end of the data or into a gap.");
    }
}
