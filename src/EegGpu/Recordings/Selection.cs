namespace EegGpu.Recordings;

/// <summary>A span of time in seconds, with both ends included.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
public readonly record struct TimeRange(double From, double To);

/// <summary>The part of a recording that an analysis works on.</summary>
public sealed record Selection
{
    /// <summary>The channels to use; by default, the EEG channels that are not marked as bad.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>Channels to leave out.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>Cuts a trial around each event with this label. Times are then relative to it.</summary>
    public string? Event { get; init; }

    /// <summary>The first time, in seconds; by default the start, or 0.2 s before the event.</summary>
    public double? From { get; init; }

    /// <summary>The last time, in seconds; by default the end, or 0.8 s after the event.</summary>
    public double? To { get; init; }

    /// <summary>Where there is only noise; by default, the samples before time zero.</summary>
    public TimeRange? Baseline { get; init; }

    /// <summary>Filters to <c>delta</c>, <c>theta</c>, <c>alpha</c>, <c>beta</c>, <c>gamma</c>, <c>high-gamma</c>, or a range in hertz such as <c>8-12</c>.</summary>
    public string? Band { get; init; }

    /// <summary>Leaves out a trial in which an EEG channel spans more than this, peak to peak, in volts.</summary>
    public double? Reject { get; init; }

    internal bool IsWhole =>
        this is { Channels: null, Exclude: [], Event: null, From: null, To: null, Band: null, Reject: null };
}
