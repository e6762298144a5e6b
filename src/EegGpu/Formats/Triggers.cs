using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Finds events in channels that carry trigger codes.</summary>
internal static class Triggers
{
    public const long AllBits = uint.MaxValue;

    // Samples read at a time, so that a long recording need not fit in memory.
    private const int BlockLength = 1 << 14;

    // A channel with fewer changes than this is read once. One with more is read again for each pass over them.
    private const int MostKept = 1 << 16;

    /// <summary>
    /// Adds the events of the channels of type <c>stim</c>, or of those rows. One that is a voltage becomes
    /// <c>misc</c>, and gives only its pulses.
    /// </summary>
    /// <param name="recording">As it was read.</param>
    /// <param name="options">Their mask replaces all judgement of which bits count.</param>
    /// <param name="warnings">Gets what was not taken as a code.</param>
    /// <param name="rows">The channels to scan.</param>
    /// <param name="bits">Those that the format keeps for codes.</param>
    /// <param name="reread">The samples under new types, for a format that reads codes otherwise than voltages.</param>
    public static Recording Add(
        Recording recording,
        ReadOptions options,
        ICollection<string> warnings,
        int[]? rows = null,
        long bits = AllBits,
        Func<Channel[], SampleSource>? reread = null
    )
    {
        Channel[] channels = [.. recording.Channels];
        List<RecordingEvent> events = [.. recording.Events];

        // A file may have an annotation for each trigger too.
        (string, double) KeyOf(RecordingEvent marker) =>
            (marker.Label, Math.Round(marker.Onset * recording.SampleRate));
        var annotated = events.Select(KeyOf).ToHashSet();
        foreach (int row in rows ?? Rows(channels))
        {
            var levels = Cached(Levels(recording, row, options.TriggerMask ?? bits));
            var found = Codes(recording, row, levels, bits, options, warnings);
            if (found is null)
            {
                channels[row] = channels[row] with { Type = "misc" };
                recording = recording with { Source = reread?.Invoke(channels) ?? recording.Source };
                found = new AnalogueInput(recording, row).Pulses(warnings);
            }

            events.AddRange(found.Where(marker => !annotated.Contains(KeyOf(marker))));
        }

        return recording with
        {
            Channels = channels,
            Events = events,
        };
    }

    /// <summary>For channels that are each one kind of event, and are not zero while it lasts.</summary>
    public static IEnumerable<RecordingEvent> OfNamedLines(Recording recording, Func<int, string> label) =>
        Rows(recording.Channels)
            .SelectMany(
                row => Levels(recording, row, AllBits).Where(level => level.Value != 0),
                (row, level) => ToEvent(recording, level, label(row))
            );

    /// <summary>The places of the channels of type <c>stim</c>.</summary>
    public static int[] Rows(IReadOnlyList<Channel> channels) =>
        [.. Enumerable.Range(0, channels.Count).Where(row => channels[row].Type == "stim")];

    /// <summary>
    /// What these bits of a channel hold, from one change to the next. It is read as they are asked for.
    /// </summary>
    public static IEnumerable<Level> Levels(Recording recording, int row, long bits) =>
        Level.Joined(
            Enumerable.Range(0, recording.EpochCount).SelectMany(epoch => Pieces(recording, epoch, row, bits))
        );

    /// <summary>Null if the channel is a voltage, and holds no codes.</summary>
    private static IEnumerable<RecordingEvent>? Codes(
        Recording recording,
        int row,
        IEnumerable<Level> levels,
        long bits,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        if (options.TriggerMask is null && new AnalogueInput(recording, row).ShowsIn(levels, bits))
            return null;
        var codes = new TriggerCodes(recording.Channels[row].Label, levels, recording.SampleRate, options, warnings);
        if (codes.IsAnalogue)
            return null;
        return codes.Onsets().Select(level => ToEvent(recording, level, Invariant($"{level.Value}")));
    }

    private static IEnumerable<Level> Pieces(Recording recording, int epoch, int row, long bits)
    {
        var values = new double[Math.Min(BlockLength, recording.SampleCount)];
        for (long first = 0; first < recording.SampleCount; first += BlockLength)
        {
            int count = (int)Math.Min(BlockLength, recording.SampleCount - first);
            recording.Source.Read(epoch, [row], first, count, values);
            int start = 0;
            for (int end = 1; end <= count; end++)
            {
                if (end < count && values[end] == values[start])
                    continue;
                yield return new Level(epoch, first + start, end - start, (long)Math.Round(values[start]) & bits);
                start = end;
            }
        }
    }

    private static IEnumerable<Level> Cached(IEnumerable<Level> levels)
    {
        List<Level> first = [.. levels.Take(MostKept)];
        return first.Count < MostKept ? first : levels;
    }

    private static RecordingEvent ToEvent(Recording recording, Level level, string label) =>
        new(recording.TimeOf(level.First), label) { Epoch = level.Epoch };
}
