using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Finds events in channels that carry trigger codes.</summary>
internal static class Triggers
{
    // Samples of each channel read at a time, so that a long recording need not fit in memory.
    private const int BlockLength = 1 << 14;

    private const long AllBits = -1;

    /// <summary>
    /// An event wherever a channel changes to a code other than zero. What it holds at the very start is a state, not
    /// an event.
    /// </summary>
    /// <param name="recording">Its <c>stim</c> channels are scanned, unless <paramref name="rows"/> is given.</param>
    /// <param name="label">From the row and the code; by default, the code.</param>
    /// <param name="rows">The channels to scan.</param>
    /// <param name="mask">The bits that are the code.</param>
    /// <param name="countsStart">Whether a code at the first sample is an event after all.</param>
    public static List<RecordingEvent> Find(
        Recording recording,
        Func<int, long, string>? label = null,
        int[]? rows = null,
        long mask = AllBits,
        bool countsStart = false
    )
    {
        rows ??= Rows(recording.Channels);
        if (rows.Length == 0)
            return [];
        label ??= (_, code) => Invariant($"{code}");

        List<RecordingEvent> events = [];
        var values = new double[Math.Min(BlockLength, recording.SampleCount) * rows.Length];
        var previousCodes = new long[rows.Length];
        foreach (var stretch in Enumerable.Range(0, recording.EpochCount).SelectMany(recording.Stretches))
        {
            for (long done = 0; done < stretch.Count; done += BlockLength)
                ScanBlock(stretch, done);
        }

        return events;

        void ScanBlock(Stretch stretch, long done)
        {
            long first = stretch.First + done;
            int count = (int)Math.Min(BlockLength, stretch.Count - done);
            recording.Source.Read(stretch.Epoch, rows, first, count, values);
            for (int i = 0; i < rows.Length; i++)
            for (int sample = 0; sample < count; sample++)
            {
                long code = (long)Math.Round(values[i * count + sample]) & mask;
                bool isNew = first + sample == 0 ? countsStart : code != previousCodes[i];
                if (code != 0 && isNew)
                {
                    double onset = stretch.StartTime + (done + sample) / recording.SampleRate;
                    events.Add(new RecordingEvent(onset, label(rows[i], code)) { Epoch = stretch.Epoch });
                }

                previousCodes[i] = code;
            }
        }
    }

    /// <summary>The places of the channels of type <c>stim</c>.</summary>
    public static int[] Rows(IReadOnlyList<Channel> channels) =>
        [.. Enumerable.Range(0, channels.Count).Where(row => channels[row].Type == "stim")];
}
