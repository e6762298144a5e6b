namespace EegGpu.Formats;

/// <summary>What a file may not say about itself.</summary>
public sealed record ReadOptions
{
    /// <summary>A file of electrode positions, joined by label. It replaces the recording's own.</summary>
    [Setting("electrodes")]
    public string? Electrodes { get; init; }

    /// <summary>Hertz, for a file that does not give its rate.</summary>
    [Setting("sfreq")]
    public double? SampleRate { get; init; }

    /// <summary><c>V</c>, <c>mV</c>, <c>uV</c> or <c>nV</c>, for a file that does not give its unit.</summary>
    [Setting("unit")]
    public string? Unit { get; init; }

    /// <summary>Which average of a FIF file that holds several: its name, or its number from 1.</summary>
    [Setting("condition")]
    public string? Condition { get; init; }

    /// <summary>Whether the first average will do when none is named, as it does for the electrodes alone.</summary>
    public bool AnyCondition { get; init; }
}
