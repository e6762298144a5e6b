namespace EegGpu.Groups;

/// <summary>
/// One quantity across the subjects, for each of its items: electrodes, shared sources, lobes or links. Every subject
/// weighs alike. NaN stands for what is missing.
/// </summary>
public sealed class GroupMeasure
{
    internal GroupMeasure() { }

    /// <summary>
    /// <c>voltage</c>, <c>moment</c>, <c>power_change</c>, <c>lobe_activity</c>, or a measure of links.
    /// </summary>
    public string Name { get; internal init; } = "";

    /// <summary>Of its values, in SI.</summary>
    public string Unit { get; internal init; } = "";

    /// <summary>Their names.</summary>
    public IReadOnlyList<string> Items { get; internal init; } = [];

    /// <summary>Their names.</summary>
    public IReadOnlyList<string> Conditions { get; internal init; } = [];

    /// <summary>Seconds. A quantity with no time course has one time, which is NaN.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>[condition, item, time]: the grand average.</summary>
    public NdArray<double> Means { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Likewise: the half-width of its 95% interval over the subjects.</summary>
    public NdArray<double> Margins { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[subject, condition, item]: each subject's mean over the window.</summary>
    public NdArray<double> SubjectMeans { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Likewise: the value of the largest size in the window.</summary>
    public NdArray<double> SubjectPeaks { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Likewise: when that was.</summary>
    public NdArray<double> SubjectPeakTimes { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Null where there was nothing to compare.</summary>
    public GroupTest? Test { get; internal init; }

    /// <summary>The unit that people read it in, such as µV, and how many of those make its SI unit.</summary>
    public (string Name, double Factor) CommonUnit =>
        Unit switch
        {
            "V" => ("µV", 1e6),
            "A m" => ("nA m", 1e9),
            "1" => ("", 1),
            _ => (Unit, 1),
        };

    /// <summary>Where each item lies in the head frame, if the items are electrodes with known places.</summary>
    public IReadOnlyList<Point3> Positions { get; init; } = [];
}

/// <summary>A paired permutation test of one measure.</summary>
public sealed class GroupTest
{
    internal GroupTest() { }

    /// <summary>What was tested against zero: a condition, or one less another.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>For each item, how many subjects have it.</summary>
    public IReadOnlyList<int> Subjects { get; internal init; } = [];

    /// <summary>[item, time]: its mean over them.</summary>
    public NdArray<double> Means { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Likewise: the half-width of the 95% interval, with no correction.</summary>
    public NdArray<double> Margins { get; internal init; } = NdArray<double>.Empty;

    /// <summary>
    /// Likewise: corrected for the times, the items and the number of measures; NaN outside the window.
    /// </summary>
    public NdArray<double> PValues { get; internal init; } = NdArray<double>.Empty;
}
