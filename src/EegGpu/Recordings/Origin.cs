using System.Text.Json.Nodes;

namespace EegGpu.Recordings;

/// <summary>Something that was done to a recording in memory, as the command that does it and its options.</summary>
internal sealed record Step(string Command, JsonObject Options);

/// <summary>Where an input came from. It travels with the input, so every result can say what it was made of.</summary>
/// <param name="Files">Every file that was read for it.</param>
/// <param name="Reading">How they were named and read, under the keys of a result's stored options.</param>
internal sealed record Origin(IReadOnlyList<UsedFile> Files, JsonObject Reading)
{
    public static Origin Memory { get; } = new([], []);

    /// <summary>What has been done since, in order.</summary>
    public IReadOnlyList<Step> Steps { get; init; } = [];

    /// <summary>The events and start time that the files gave; null once they no longer matter.</summary>
    public (IReadOnlyList<RecordingEvent> Events, double StartTime)? AsRead { get; init; }

    /// <summary>
    /// A program can replace a recording's events and start time, and the files then no longer describe it.
    /// </summary>
    public Origin Seeing(IReadOnlyList<RecordingEvent> events, double startTime)
    {
        if (AsRead is not { } read || (ReferenceEquals(read.Events, events) && read.StartTime == startTime))
            return this;
        return Then("convert", new JsonObject { ["edited"] = "events or start time" });
    }

    /// <summary>The same input, beside another that the analysis reads too.</summary>
    public Origin With(Origin other) =>
        this with
        {
            Files = [.. Files, .. other.Files],
            Reading = Join(Reading, other.Reading),
        };

    public Origin Then(string command, JsonObject options) =>
        this with
        {
            Steps = [.. Steps, new Step(command, options)],
            AsRead = null,
        };

    /// <summary>One object with a copy of every key; a later part wins.</summary>
    public static JsonObject Join(params IEnumerable<JsonObject> parts)
    {
        var joined = new JsonObject();
        foreach (var (key, value) in parts.SelectMany(part => part))
            joined[key] = value?.DeepClone();
        return joined;
    }
}
