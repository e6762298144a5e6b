using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>A selection as a recording of its own, which still reads from the original's source.</summary>
internal static class RecordingCut
{
    /// <inheritdoc cref="Cutter.Cut"/>
    public static Recording Apply(Recording recording, Selection selection, HostThreads threads)
    {
        List<string> warnings = [];
        return Of(Select(recording, selection, threads, warnings)).Warn(warnings);
    }

    /// <summary>
    /// What a recording that is to be saved keeps: every channel, and every sample of continuous data.
    /// </summary>
    public static Trials Select(
        Recording recording,
        Selection selection,
        HostThreads threads,
        ICollection<string> warnings
    )
    {
        var lossless = selection.Event is null ? selection with { KeepBad = true } : selection;
        selection.Validate();
        int[] channels = ChannelChoice.Choose(recording, selection, byDefault: _ => true);
        return Trials.Cut(recording, lossless, threads, warnings, channels);
    }

    public static Recording Of(Trials trials)
    {
        var recording = trials.Recording;
        var windows = trials.Windows;
        long[] starts = new long[windows.Count + 1];
        for (int i = 0; i < windows.Count; i++)
            starts[i + 1] = starts[i] + windows[i].Count;

        bool hasEverySample = starts[^1] == recording.EpochCount * recording.SampleCount;
        bool isWhole = hasEverySample && windows[0].StartTime == recording.StartTime;
        var resumptions = windows.Zip(starts, (window, start) => new Resumption(start, window.StartTime)).Skip(1);
        return recording with
        {
            Source = new Pieces(trials, starts),
            Channels = [.. trials.Channels.Select(row => recording.Channels[row])],
            SampleCount = trials.Length,
            StartTime = windows[0].StartTime,
            IsEpoched = !trials.IsContinuous,
            EpochCount = trials.IsContinuous ? 1 : windows.Count,
            Resumptions = trials.IsContinuous ? [.. resumptions] : [],
            Events = isWhole ? recording.Events : [.. EventsOf(trials)],
            Truth = isWhole ? recording.Truth : recording.Truth?.WithoutTimeCourses(),
            Ica = null,
        };
    }

    private static IEnumerable<RecordingEvent> EventsOf(Trials trials)
    {
        var recording = trials.Recording;
        if (trials.IsContinuous)
            return MarksUnderWay(recording, trials.Windows[0])
                .Concat(trials.Windows.SelectMany(window => EventsIn(recording, window)));
        return trials.Windows.SelectMany(
            (window, epoch) => EventsIn(recording, window).Select(marker => marker with { Epoch = epoch })
        );
    }

    /// <summary>The events within a window, on the window's own time axis.</summary>
    private static IEnumerable<RecordingEvent> EventsIn(Recording recording, Stretch window)
    {
        double half = 0.5 / recording.SampleRate;
        double first = recording.TimeOf(window.First);
        double end = first + window.Count / recording.SampleRate;
        return recording
            .Events.Where(marker =>
                marker.Epoch == window.Epoch && marker.Onset >= first - half && marker.Onset < end - half
            )
            .Select(marker => marker with { Onset = marker.Onset + (window.StartTime - first) });
    }

    /// <summary>
    /// What is left of the bad spans that began before a window, which would otherwise lose their marks.
    /// </summary>
    private static IEnumerable<RecordingEvent> MarksUnderWay(Recording recording, Stretch window)
    {
        double half = 0.5 / recording.SampleRate;
        double first = window.StartTime;
        return BadSpans
            .Marks(recording)
            .Where(mark => mark.Onset < first - half && mark.Onset + mark.Duration > first + half)
            .Select(mark => mark with { Onset = first, Duration = mark.Onset + mark.Duration - first });
    }

    /// <param name="trials">What is read.</param>
    /// <param name="starts">Where each window begins when they lie end to end, and then their total length.</param>
    private sealed class Pieces(Trials trials, long[] starts) : SampleSource
    {
        private readonly SampleSource source = trials.Recording.Source;

        public override bool NeedsDouble => source.NeedsDouble;

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int[] rows = [.. channels.ToArray().Select(channel => trials.Channels[channel])];
            long start = trials.IsContinuous ? first : starts[epoch] + first;
            Overlaps.Read(starts, start, count, rows.Length, target, (part, piece) =>
            {
                var window = trials.Windows[part.Index];
                source.Read(window.Epoch, rows, window.First + part.Skipped, part.Length, piece);
            });
        }

        public override void Dispose() => source.Dispose();
    }
}
