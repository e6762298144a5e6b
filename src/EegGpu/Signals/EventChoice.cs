using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Finds the events that a label names.</summary>
internal static class EventChoice
{
    /// <summary>The events of one label, or of several with commas between them.</summary>
    public static IReadOnlyList<RecordingEvent> Choose(Recording recording, string label, string option)
    {
        var labels = (Matches(recording, label).Length > 0 ? [label] : label.Split(',', StringSplitOptions.TrimEntries))
            .SelectMany(part =>
                Matches(recording, part) is { Length: > 0 } found
                    ? found
                    : throw new InputException(
                        recording.Events.Count == 0
                            ? $"{option} names '{part}', but the recording has no events. Leave {option} out."
                            : $"{option} names '{part}', which never occurs. The events are: {Wording.List(Tally(recording).Select(pair => $"'{pair.Key}' ({pair.Value})"), 30)}."
                    )
            )
            .ToHashSet();
        RecordingEvent[] events =
        [
            .. recording
                .Events.Where(marker => labels.Contains(marker.Label))
                .DistinctBy(marker => (marker.Epoch, marker.Onset)),
        ];

        // An epoch may hold the next trial's event too; its own is the one nearest time zero.
        return recording.IsEpoched
            ?
            [
                .. events
                    .GroupBy(marker => marker.Epoch)
                    .Select(group => group.MinBy(marker => Math.Abs(marker.Onset))!),
            ]
            : events;
    }

    public static IEnumerable<KeyValuePair<string, int>> Tally(Recording recording) =>
        recording.Events.CountBy(marker => marker.Label).OrderByDescending(pair => pair.Value);

    /// <summary>The exact label, or failing that any that differs only in case and spaces or has it as a tag, as <c>auditory/left</c> has two.</summary>
    private static string[] Matches(Recording recording, string label) =>
        recording.Events.Any(marker => marker.Label == label)
            ? [label]
            :
            [
                .. recording
                    .Events.Select(marker => marker.Label)
                    .Distinct()
                    .Where(other => $"/{Loose(other)}/".Contains($"/{Loose(label)}/", StringComparison.Ordinal)),
            ];

    private static string Loose(string label) => label.Replace(" ", "").ToUpperInvariant();
}
