using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Finds the events that a label names.</summary>
internal static class EventChoice
{
    private const int LabelsListed = 30;

    /// <summary>The events of one label, or of several with commas between them.</summary>
    /// <param name="recording">The recording.</param>
    /// <param name="text">What the user gave.</param>
    /// <param name="option">The option that gave it, for the error.</param>
    public static IReadOnlyList<RecordingEvent> Choose(Recording recording, string text, string option)
    {
        var labels = Names(recording, text).SelectMany(name => RequireMatches(recording, name, option)).ToHashSet();
        var events = recording
            .Events.Where(marker => labels.Contains(marker.Label))
            .DistinctBy(marker => (marker.Epoch, marker.Onset));
        if (!recording.IsEpoched)
            return [.. events];

        // An epoch may hold the next trial's event too; its own is the one nearest time zero.
        return
        [
            .. events.GroupBy(marker => marker.Epoch).Select(epoch => epoch.MinBy(marker => Math.Abs(marker.Onset))!),
        ];
    }

    /// <summary>The labels that a text lists. One may itself hold a comma.</summary>
    public static IReadOnlyList<string> Names(Recording recording, string text) =>
        Matches(recording, text).Length > 0 ? [text] : text.Split(',', StringSplitOptions.TrimEntries);

    private static string[] RequireMatches(Recording recording, string name, string option)
    {
        string[] labels = Matches(recording, name);
        if (labels.Length > 0)
            return labels;
        if (recording.Events.Count == 0)
            throw new InputException($"{option} names '{name}', but the recording has no events. Leave {option} out.");

        var counts = recording.Events.CountBy(marker => marker.Label).OrderByDescending(pair => pair.Value);
        string all = Wording.List(counts.Select(pair => $"'{pair.Key}' ({pair.Value})"), LabelsListed);
        throw new InputException($"{option} names '{name}', which never occurs. The events are: {all}.");
    }

    /// <summary>
    /// The exact label, or failing that any that differs only in case and spaces or has it as a tag, as
    /// <c>auditory/left</c> has two.
    /// </summary>
    private static string[] Matches(Recording recording, string name)
    {
        string[] labels = [.. recording.Events.Select(marker => marker.Label).Distinct()];
        if (labels.Contains(name))
            return [name];
        return [.. labels.Where(label => AsTags(label).Contains(AsTags(name), StringComparison.Ordinal))];
    }

    private static string AsTags(string label) => $"/{label.Replace(" ", "").ToUpperInvariant()}/";
}
