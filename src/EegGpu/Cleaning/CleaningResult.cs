using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Cleaning;

/// <summary>A channel that was marked or found to be bad.</summary>
public sealed class BadChannel
{
    internal BadChannel(string label, string reason, bool isInterpolated)
    {
        Label = label;
        Reason = reason;
        IsInterpolated = isInterpolated;
    }

    /// <summary>The channel.</summary>
    public string Label { get; }

    /// <summary>What is wrong with it, for people to read.</summary>
    public string Reason { get; }

    /// <summary>Whether its neighbours' estimate replaced it. With no position, it is only marked.</summary>
    public bool IsInterpolated { get; }
}

/// <summary>A look at the EEG before or after cleaning.</summary>
public sealed class Glimpse
{
    internal Glimpse() { }

    /// <summary>The time of the traces' first sample, in seconds.</summary>
    public double StartTime { get; internal init; }

    /// <summary>Hertz.</summary>
    public double SampleRate { get; internal init; }

    /// <summary>The few seconds in which the input is wildest, as [channel, time] in volts.</summary>
    public NdArray<double> Traces { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Hertz.</summary>
    public IReadOnlyList<double> Frequencies { get; internal init; } = [];

    /// <summary>The median channel's power density over the recording, in square volts per hertz.</summary>
    public IReadOnlyList<double> Spectrum { get; internal init; } = [];
}

/// <summary>A cleaned recording, and what was done to it.</summary>
public sealed class CleaningResult : RecordingResult
{
    internal CleaningResult(RunNotes notes, Recording recording)
        : base(notes, recording) => Ica = recording.Ica is { } decomposition ? new IcaSummary(decomposition) : null;

    /// <summary>What was asked for.</summary>
    public CleaningOptions Options { get; internal init; } = new();

    /// <summary>The labels of the good EEG channels, which the glimpses show.</summary>
    public IReadOnlyList<string> Channels { get; internal init; } = [];

    /// <summary>What was wrong with which channel.</summary>
    public IReadOnlyList<BadChannel> BadChannels { get; internal init; } = [];

    /// <summary>How many independent signals the EEG still holds.</summary>
    public int Rank { get; internal init; }

    /// <summary>The input.</summary>
    public Glimpse Before { get; internal init; } = new();

    /// <summary>The same samples of the output.</summary>
    public Glimpse After { get; internal init; } = new();

    /// <summary>The independent components; null if none were asked for.</summary>
    public IcaSummary? Ica { get; }

    /// <summary>
    /// [component, time]: every component's course over the samples of <see cref="After"/>, in standard deviations.
    /// It is empty without components, and in a file that lacks it.
    /// </summary>
    public NdArray<double> Activations { get; internal init; } = NdArray<double>.Empty;
}
