using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Finds events in channels that carry trigger codes.</summary>
internal static class Triggers
{
    /// <summary>An event wherever a channel changes to a code other than zero. What it holds at the very start is a state, not an event.</summary>
    /// <param name="recording">Its channels of type <c>stim</c> are scanned, unless <paramref name="rows"/> names others.</param>
    /// <param name="label">From the row and the code; by default, the code.</param>
    /// <param name="rows">The channels to scan.</param>
    /// <param name="mask">The bits that are the code.</param>
    /// <param name="countsStart">Whether a code at the first sample is an event after all.</param>
    public static List<RecordingEvent> Find(
        Recording recording,
        Func<int, long, string>? label = null,
        int[]? rows = null,
        long mask = -1,
        bool countsStart = false
    )
    {
        const int Block = 1 << 14;
        rows ??=
        [
            .. Enumerable.Range(0, recording.Channels.Count).Where(row => recording.Channels[row].Type == "stim"),
        ];
        var events = new List<RecordingEvent>();
        var (values, previous) = (
            new double[Math.Min(Block, recording.SampleCount) * rows.Length],
            new long[rows.Length]
        );
        foreach (
            var stretch in Enumerable
                .Range(0, rows.Length == 0 ? 0 : recording.EpochCount)
                .SelectMany(recording.Stretches)
        )
            for (long done = 0; done < stretch.Count; done += Block)
            {
                int count = (int)Math.Min(Block, stretch.Count - done);
                recording.Source.Read(stretch.Epoch, rows, stretch.First + done, count, values);
                for (int i = 0; i < rows.Length; i++)
                for (int sample = 0; sample < count; sample++)
                {
                    long code = (long)Math.Round(values[i * count + sample]) & mask;
                    if (code != 0 && (stretch.First + done + sample == 0 ? countsStart : code != previous[i]))
                        events.Add(
                            new RecordingEvent(
                                stretch.StartTime + (done + sample) / recording.SampleRate,
                                label?.Invoke(rows[i], code) ?? Invariant($"{code}")
                            )
                            {
                                Epoch = stretch.Epoch,
                            }
                        );
                    previous[i] = code;
                }
            }

        return events;
    }
}
