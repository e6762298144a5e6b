using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>A selection as a recording of its own, which still reads from the original's source.</summary>
internal static class RecordingCut
{
    /// <summary>Keeps channels of every type unless some are named. With an event, the result is epoched.</summary>
    public static Recording Apply(Recording recording, Selection selection)
    {
        List<string> warnings = [];
        return Of(Excerpt.Of(recording, selection, warnings, ChannelChoice.Choose(recording, selection, _ => true)))
            .Warn(warnings);
    }

    public static Recording Of(Excerpt excerpt)
    {
        var (recording, windows) = (excerpt.Recording, excerpt.Windows);
        long[] starts = new long[windows.Count + 1];
        for (int i = 0; i < windows.Count; i++)
            starts[i + 1] = starts[i] + windows[i].Count;
        bool isWhole =
            starts[^1] == recording.EpochCount * recording.SampleCount && windows[0].StartTime == recording.StartTime;
        return recording with
        {
            Source = new Pieces(recording.Source, excerpt.Channels, windows, starts, excerpt.HasTrials),
            Channels = [.. excerpt.Channels.Select(row => recording.Channels[row])],
            SampleCount = excerpt.Length,
            StartTime = windows[0].StartTime,
            IsEpoched = excerpt.HasTrials,
            EpochCount = excerpt.HasTrials ? windows.Count : 1,
            Resumptions = excerpt.HasTrials
                ? []
                : [.. windows.Skip(1).Select((window, i) => new Resumption(starts[i + 1], window.StartTime))],
            Events = isWhole
                ? recording.Events
                :
                [
                    .. excerpt.HasTrials
                        ? windows.SelectMany(
                            (window, epoch) =>
                                EventsIn(recording, window).Select(marker => marker with { Epoch = epoch })
                        )
                        : windows.SelectMany(window => EventsIn(recording, window)),
                ],
            Truth = isWhole ? recording.Truth : recording.Truth?.WithoutTimeCourses(),
            Ica = null,
        };
    }

    /// <summary>The events within a window, on the window's own time axis.</summary>
    private static IEnumerable<RecordingEvent> EventsIn(Recording recording, Stretch window)
    {
        double first = recording.TimeOf(window.First),
            half = 0.5 / recording.SampleRate,
            end = first + window.Count / recording.SampleRate;
        return recording
            .Events.Where(marker =>
                marker.Epoch == window.Epoch && marker.Onset >= first - half && marker.Onset < end - half
            )
            .Select(marker => marker with { Onset = marker.Onset + (window.StartTime - first) });
    }

    private sealed class Pieces(
        SampleSource source,
        int[] rows,
        IReadOnlyList<Stretch> windows,
        long[] starts,
        bool areEpochs
    ) : SampleSource
    {
        public override bool NeedsDouble => source.NeedsDouble;

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int[] original = [.. channels.ToArray().Select(channel => rows[channel])];
            first += areEpochs ? starts[epoch] : 0;
            for (int done = 0, length; done < count; done += length)
            {
                int found = Array.BinarySearch(starts, first + done),
                    index = found >= 0 ? found : ~found - 1;
                length = (int)Math.Min(count - done, starts[index + 1] - first - done);
                var piece = length == count ? target : new double[length * original.Length];
                source.Read(
                    windows[index].Epoch,
                    original,
                    windows[index].First + first + done - starts[index],
                    length,
                    piece
                );
                for (int row = 0; row < original.Length && length != count; row++)
                    piece.Slice(row * length, length).CopyTo(target[(row * count + done)..]);
            }
        }

        public override void Dispose() => source.Dispose();
    }
}
