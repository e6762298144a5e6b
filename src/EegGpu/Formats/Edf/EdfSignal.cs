namespace EegGpu.Formats.Edf;

/// <summary>
/// One signal of an EDF or BDF file. <c>Samples</c> is how many it has in each record, and <c>Offset</c> is its first
/// byte within a record. A limit of a range is null if it is unreadable.
/// </summary>
internal sealed record EdfSignal(
    string Label,
    string Unit,
    double? PhysicalMin,
    double? PhysicalMax,
    double? DigitalMin,
    double? DigitalMax,
    int Samples,
    long Offset
)
{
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
