namespace EegGpu.Localization;

/// <summary>Where a band's power rose or fell, and what each source's power did over time and frequency.</summary>
public sealed class InducedPower
{
    internal InducedPower() { }

    /// <summary>The lower edge of the band that was tested, in hertz.</summary>
    public double Low { get; internal init; }

    /// <summary>Its upper edge.</summary>
    public double High { get; internal init; }

    /// <summary>The grid that was scanned, in the head frame.</summary>
    public IReadOnlyList<Point3> Points { get; internal init; } = [];

    /// <summary>At each point, in decibels.</summary>
    public IReadOnlyList<double> Changes { get; internal init; } = [];

    /// <summary>At each point, corrected for all of them.</summary>
    public IReadOnlyList<double> PValues { get; internal init; } = [];

    /// <summary>Of the maps, in hertz.</summary>
    public IReadOnlyList<double> Frequencies { get; internal init; } = [];

    /// <summary>Of the maps, in seconds. They run through the baseline too.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>
    /// [source, frequency, time]: decibels against the baseline, or against the subtracted condition.
    /// </summary>
    public NdArray<double> TimeFrequency { get; internal init; } = NdArray<double>.Empty;
}
