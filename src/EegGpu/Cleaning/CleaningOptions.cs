using EegGpu.Recordings;

namespace EegGpu.Cleaning;

/// <summary>What <see cref="Cleaner"/> does, in this order: filter, resample, interpolate bad channels, re-reference, remove components.</summary>
internal sealed record CleaningOptions
{
    public Selection Selection { get; init; } = new();

    public double? Highpass { get; init; }

    public double? Lowpass { get; init; }

    public double? Notch { get; init; }

    public double? Resample { get; init; }

    /// <summary>Channels known to be bad, beside those that the file marks.</summary>
    public IReadOnlyList<string> Bad { get; init; } = [];

    public bool NoDetection { get; init; }

    /// <summary><c>average</c>, or the channels whose mean is the new reference.</summary>
    public IReadOnlyList<string>? Reference { get; init; }

    public bool Ica { get; init; }

    /// <summary>The components to remove, counted from 1, in place of the clear cases.</summary>
    public IReadOnlyList<int>? Remove { get; init; }

    public long Seed { get; init; } = 1;
}

internal sealed record BadChannel(string Label, string Reason, bool Interpolated);

/// <summary>The same samples of the EEG at one stage of the cleaning.</summary>
/// <param name="Rate">Hertz.</param>
/// <param name="Traces">A few seconds, as [channel, time].</param>
/// <param name="Frequencies">Hertz.</param>
/// <param name="Spectrum">The median channel's power density.</param>
internal sealed record Glimpse(double Rate, Matrix Traces, double[] Frequencies, double[] Spectrum);

/// <param name="Recording">Computed as it is read, from the input, which must stay open.</param>
/// <param name="Labels">The EEG channels.</param>
/// <param name="BadChannels">What was wrong with which.</param>
/// <param name="Rank">What remains of the EEG's rank.</param>
/// <param name="GlimpseStart">The time of the glimpses' first sample.</param>
/// <param name="Before">The input.</param>
/// <param name="After">The output.</param>
internal sealed record CleaningResult(
    Recording Recording,
    string[] Labels,
    IReadOnlyList<BadChannel> BadChannels,
    int Rank,
    double GlimpseStart,
    Glimpse Before,
    Glimpse After
);
