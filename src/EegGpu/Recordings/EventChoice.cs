namespace EegGpu.Recordings;

/// <summary>Finds the events that a label names.</summary>
internal static class EventChoice
{
    /// <summary>The exact label, or failing that any that differs only in case and spaces or by a group such as <c>Stimulus/</c>.</summary>
    public static IReadOnlyList<RecordingEvent> Choose(Recording recording, string label, string option)
    {
        RecordingEvent[] events = [.. recording.Events.Where(marker => marker.Label == label)];
        if (events.Length == 0)
            events = [.. recording.Events.Where(marker => Loose(marker.Label) == Loose(label) || Loose(marker.Label).EndsWith("/" + Loose(label), StringComparison.Ordinal))];
        if (events.Length == 0)
            throw new InputException(recording.Events.Count == 0
                ? $"{option} names '{label}', but the recording has no events. Leave {option} out."
                : $"{option} names '{label}', which never occurs. The events are: {Wording.List(Tally(recording).Select(pair => $"'{pair.Key}' ({pair.Value})"), 30)}.");

        // An epoch may hold the next trial's event too; its own is the one nearest time zero.
        return recording.IsEpoched ? [.. events.GroupBy(marker => marker.Epoch).Select(group => group.MinBy(marker => Math.Abs(marker.Onset))!)] : events;
    }

    public static IEnumerable<KeyValuePair<string, int>> Tally(Recording recording) =>
        recording.Events.CountBy(marker => marker.Label).OrderByDescending(pair => pair.Value);

    private static string Loose(string label) => label.Replace(" ", "").ToUpperInvariant();
}
