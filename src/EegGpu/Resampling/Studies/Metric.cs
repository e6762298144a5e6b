namespace EegGpu.Resampling.Studies;

/// <summary>Something that a study measures in each repeat.</summary>
public sealed class Metric
{
    private Metric(string name, string unit)
    {
        Name = name;
        Unit = unit;
    }

    /// <summary>Its name in files, such as <c>log_evidence</c>.</summary>
    public string Name { get; }

    /// <summary>SI; 1 for a pure number.</summary>
    public string Unit { get; }

    internal static Metric TimePerParticle { get; } = new("time_per_particle", "s");

    internal static Metric SquaredBias { get; } = new("squared_bias", "1");

    internal static Metric Variance { get; } = new("variance", "1");

    internal static Metric SamplingVariance { get; } = new("sampling_variance", "1");

    internal static Metric Survivors { get; } = new("survivors", "1");

    internal static Metric Ospa { get; } = new("ospa", "m");

    internal static Metric Rmse { get; } = new("rmse", "m");

    internal static Metric MeanSquareError { get; } = new("mse", "m^2");

    internal static Metric RelativeAccuracy { get; } = new("relative_accuracy", "1");

    internal static Metric LogEvidence { get; } = new("log_evidence", "1");

    internal static Metric EffectiveSize { get; } = new("ess", "1");

    internal static Metric EvidenceBias { get; } = new("evidence_bias", "1");

    internal static Metric EvidenceVariance { get; } = new("evidence_variance", "1");

    internal static Metric MeanBias { get; } = new("mean_bias", "1");

    internal static Metric MeanVariance { get; } = new("mean_variance", "1");

    internal static Metric Time { get; } = new("time", "s");

    /// <summary>In the order of a table's columns.</summary>
    internal static IReadOnlyList<Metric> All { get; } =
    [
        Ospa,
        Rmse,
        MeanSquareError,
        RelativeAccuracy,
        LogEvidence,
        EffectiveSize,
        EvidenceBias,
        EvidenceVariance,
        MeanBias,
        MeanVariance,
        TimePerParticle,
        SquaredBias,
        Variance,
        SamplingVariance,
        Survivors,
        Time,
    ];

    /// <inheritdoc/>
    public override string ToString() => Name;
}
