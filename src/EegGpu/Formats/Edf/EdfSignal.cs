namespace EegGpu.Formats.Edf;

/// <summary>
/// One signal of an EDF, BDF or GDF file. <c>Samples</c> is how many it has in each record. A limit of a range is null
/// if it is unreadable.
/// </summary>
internal sealed record EdfSignal(
    string Label,
    string Unit,
    double? PhysicalMin,
    double? PhysicalMax,
    double? DigitalMin,
    double? DigitalMax,
    int Samples,
    NumberFormat Format
)
{
    /// <summary>Its first byte within a record.</summary>
    public long Offset { get; init; }

    /// <summary>What it takes of each record.</summary>
    public long Bytes => (long)Samples * Format.Size;

    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";

    /// <summary>Physical units a step, negative for an inverted range; null if one is empty or unreadable.</summary>
    public double? Gain
    {
        get
        {
            double gain = (PhysicalMax - PhysicalMin) / (DigitalMax - DigitalMin) ?? double.NaN;
            return gain != 0 && double.IsFinite(gain) ? gain : null;
        }
    }
}
