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

    /// <summary>Which average of a FIF or MFF file that holds several: its name, or its number from 1.</summary>
    [Setting("condition")]
    public string? Condition { get; init; }

    /// <summary>Another of its averages, which is subtracted from that one.</summary>
    [Setting("minus_condition")]
    public string? MinusCondition { get; init; }

    /// <summary>
    /// Where the x, y and z of the electrode positions point, such as <c>RAS</c> (right, anterior, superior) or
    /// EEGLAB's <c>ALS</c>. It replaces what their file says.
    /// </summary>
    [Setting("axes")]
    public string? Axes { get; init; }

    /// <summary>The bits of a trigger channel that are its code. With it, no level counts as idle but zero.</summary>
    [Setting("trigger_mask")]
    public long? TriggerMask { get; init; }

    /// <summary>The code page, such as <c>cp1251</c> or <c>gbk</c>, of labels that are not in Unicode.</summary>
    [Setting("encoding")]
    public string? Encoding { get; init; }

    /// <summary>The name of the stream to read, in an XDF file that holds several.</summary>
    [Setting("stream")]
    public string? Stream { get; init; }

    /// <summary>Whether the first average will do when none is named, as it does for the electrodes alone.</summary>
    public bool AnyCondition { get; init; }

    /// <summary>Refuses a value that no file could be read with.</summary>
    /// <exception cref="InputException">One is out of range.</exception>
    public void Validate()
    {
        Require.Positive(SampleRate);
        if (TriggerMask <= 0)
            throw new InputException($"`TriggerMask` is {TriggerMask}. Give the bits of the code, such as 255.");
        if (Unit is not null)
            Units.Require(Unit);
        Positions.Axes.Given(this);
        Text.LabelEncoding.Given(this);
    }
}
