using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>
/// What <see cref="Cleaner"/> does, in this order: filter, resample, interpolate bad channels, re-reference, and remove
/// components.
/// </summary>
public sealed record CleaningOptions
{
    /// <summary>The channels, span or trials to keep. Its band sets both cut-offs.</summary>
    [Setting]
    public Selection Selection { get; init; } = new();

    /// <summary>Keeps what is above this frequency, in hertz.</summary>
    [Setting("highpass")]
    public double? Highpass { get; init; }

    /// <summary>Keeps what is below this frequency, in hertz.</summary>
    [Setting("lowpass")]
    public double? Lowpass { get; init; }

    /// <summary>Removes mains hum at this frequency and its harmonics.</summary>
    [Setting("notch")]
    public double? Notch { get; init; }

    /// <summary>The new sampling rate, in hertz.</summary>
    [Setting("resample")]
    public double? Resample { get; init; }

    /// <summary>Channels known to be bad, beside those that the file marks.</summary>
    [Setting("bad")]
    public IReadOnlyList<string> Bad
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Does not look for further bad channels.</summary>
    [Setting("no_detection")]
    public bool NoDetection { get; init; }

    /// <summary><c>average</c>, or the channels whose mean is the new reference; by default it is unchanged.</summary>
    [Setting("reference")]
    public IReadOnlyList<string>? Reference
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>Finds independent components, and removes those that are clearly artefacts.</summary>
    [Setting("ica")]
    public bool Ica { get; init; }

    /// <summary>
    /// The components to remove, counted from 1, in place of the clear cases. Without <see cref="Ica"/>, a recording
    /// that was cleaned before reuses its decomposition.
    /// </summary>
    [Setting("remove")]
    public IReadOnlyList<int>? Remove
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>The most components to find, in the strongest directions of the data; by default its rank.</summary>
    [Setting("components")]
    public int? Components { get; init; }

    /// <summary>The same seed gives the same components.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    internal double? LowEdge => Selection.ParsedBand?.Low ?? Highpass;

    internal double? HighEdge => Selection.ParsedBand?.High ?? Lowpass;

    /// <summary>Whether anything is asked for that would change the data that a decomposition was fitted to.</summary>
    internal bool ChangesData
    {
        get
        {
            bool filters = (Highpass ?? Lowpass ?? Notch ?? Resample) is not null;
            bool concernsChannels = Bad.Count > 0 || NoDetection || Reference is not null;
            return filters || concernsChannels || Components is not null || !Selection.IsWhole;
        }
    }

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Selection.Validate();
        if (Selection.Band is not null && (Highpass ?? Lowpass) is not null)
            throw new InputException("`Band` sets both cut-offs. Leave out `Highpass` and `Lowpass`, or `Band`.");
        FirDesign.Validate(Highpass, Lowpass, Notch);
        Require.Positive(Resample);
        Require.InRange(Components, 2, 100_000);
        if (Components is not null && !Ica && Remove is null)
            throw new InputException("`Components` limits an ICA, and none is asked for. Add `Ica`.");

        double? highest = HighEdge ?? Highpass;
        if (highest >= Resample / 2)
        {
            throw new InputException(
                Invariant($"The cut-off of {highest} Hz is not below half the new rate of {Resample} Hz. ")
                    + "Give a lower one, or a higher `Resample`."
            );
        }
    }
}
