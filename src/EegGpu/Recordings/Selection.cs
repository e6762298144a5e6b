namespace EegGpu.Recordings;

/// <summary>A span of time in seconds, with both ends included.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
public readonly record struct TimeRange(double From, double To);

/// <summary>The part of a recording that an analysis works on.</summary>
public sealed record Selection
{
    /// <summary>The names that <see cref="Band"/> takes, from low to high.</summary>
    public static IReadOnlyList<string> BandNames { get; } = [.. FrequencyBand.Named.Select(band => band.Name)];

    /// <summary>The channels to use; by default, the EEG channels that are not marked as bad.</summary>
    [Setting("channels")]
    public IReadOnlyList<string>? Channels
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>Channels to leave out.</summary>
    [Setting("exclude")]
    public IReadOnlyList<string> Exclude
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Cuts a trial around each event with this label. Times are then relative to it.</summary>
    [Setting("event")]
    public string? Event { get; init; }

    /// <summary>
    /// Subtracts the trials of this event from those of <see cref="Event"/>, in sources, maps, flow and links.
    /// </summary>
    [Setting("minus")]
    public string? Minus { get; init; }

    /// <summary>The first time, in seconds; by default the start, or 0.2 s before the event.</summary>
    [Setting("from")]
    public double? From { get; init; }

    /// <summary>The last time, in seconds; by default the end, or 0.8 s after the event.</summary>
    [Setting("to")]
    public double? To { get; init; }

    /// <summary>Where there is only noise; by default, the samples before time zero.</summary>
    [Setting("baseline")]
    public TimeRange? Baseline { get; init; }

    /// <summary>Filters to one of <see cref="BandNames"/>, or to a range in hertz such as <c>8-12</c>.</summary>
    [Setting("band")]
    public string? Band { get; init; }

    /// <summary>Leaves out a trial in which an EEG channel spans more than this, peak to peak, in volts.</summary>
    [Setting("reject")]
    public double? Reject { get; init; }

    /// <summary>Uses the spans that an event such as <c>BAD_movement</c> marks, which are otherwise left out.</summary>
    [Setting("keep_bad")]
    public bool KeepBad { get; init; }

    internal bool IsWhole =>
        this is { Channels: null, Exclude: [], Event: null, From: null, To: null, Band: null, Reject: null };

    internal FrequencyBand? ParsedBand => Band is null ? null : FrequencyBand.Parse(Band);

    /// <summary>Refuses the values that no recording could make right.</summary>
    /// <exception cref="InputException">There is one.</exception>
    public void Validate()
    {
        const string Remedy = "Give the earlier time first, in seconds.";
        if (double.IsNaN(From ?? 0) || double.IsNaN(To ?? 0) || From > To)
            throw new InputException(Invariant($"The window is empty: `From` {From} is after `To` {To}. {Remedy}"));
        if (Baseline is var (from, to) && !(from < to))
            throw new InputException(Invariant($"The baseline is empty: {from} is not before {to}. {Remedy}"));
        if (Band is not null)
            FrequencyBand.Parse(Band);
        Require.Positive(Reject);
    }
}
