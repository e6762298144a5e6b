using EegGpu.Numerics;

namespace EegGpu.Resampling.Studies;

/// <summary>Something measured in a study: its dataset name and unit, and how a table for people shows it.</summary>
internal sealed record Metric(string Name, string Unit, string Heading, double Scale = 1, string Format = "G3")
{
    public static Metric TimePerParticle { get; } = new("time_per_particle", "s", "Time (ns/particle)", 1e9, "F2");
    public static Metric SquaredBias { get; } = new("squared_bias", "1", "Squared bias", 1, "F4");
    public static Metric Variance { get; } = new("variance", "1", "Variance", 1, "F4");
    public static Metric SamplingVariance { get; } = new("sampling_variance", "1", "Sampling variance", 1, "F3");
    public static Metric Survivors { get; } = new("survivors", "1", "Survivors", 1, "F1");
    public static Metric Ospa { get; } = new("ospa", "m", "OSPA (mm)", 1e3, "F1");
    public static Metric Rmse { get; } = new("rmse", "m", "RMSE (mm)", 1e3, "F1");
    public static Metric MeanSquareError { get; } = new("mse", "m^2", "MSE (cm²)", 1e4, "F3");
    public static Metric RelativeAccuracy { get; } = new("relative_accuracy", "1", "Accuracy (%)", 100, "F1");
    public static Metric LogEvidence { get; } = new("log_evidence", "1", "Log evidence", 1, "F0");
    public static Metric EffectiveSize { get; } = new("ess", "1", "Median ESS", 1, "F0");
    public static Metric Time { get; } = new("time", "s", "Time (s)", 1, "F2");
}

/// <summary>One scheme at one size (and spread of weights), with each metric's value in every repeat.</summary>
internal sealed record StudyRow(
    string Scheme,
    int Particles,
    double Spread,
    IReadOnlyDictionary<Metric, double[]> Repeats
)
{
    /// <summary>For the user's own weights: each particle's mean offspring.</summary>
    public double[]? MeanOffspring { get; init; }

    public Estimate this[Metric metric] => Estimate.Of(Repeats[metric]);
}

/// <summary>The best scheme at one size, and the others that the repeats cannot tell from it.</summary>
internal sealed record Ranking(int Particles, string Best, string[] Indistinguishable, string[] Worse);

/// <summary>A comparison of resampling schemes.</summary>
/// <param name="Mode"><c>weights</c> or <c>filter</c>.</param>
/// <param name="Metrics">The columns.</param>
/// <param name="Rows">The measurements.</param>
/// <param name="Warnings">Such as chains that were too short.</param>
internal sealed record Study(
    string Mode,
    Metric[] Metrics,
    IReadOnlyList<StudyRow> Rows,
    IReadOnlyList<string> Warnings
)
{
    private const double Significance = 0.05;

    /// <summary>What a filter study ranks by: OSPA where the truth is known, else the evidence.</summary>
    public Metric? Criterion => Metrics.FirstOrDefault(metric => metric == Metric.Ospa || metric == Metric.LogEvidence);

    /// <summary>Paired tests against the best, since repeats share their seeds, with Holm's correction over all pairs: the best was chosen among them.</summary>
    public IEnumerable<Ranking> Rankings() =>
        Criterion is not { } metric
            ? []
            : Rows.GroupBy(row => row.Particles)
                .Where(group => group.Count() > 1)
                .Select(group =>
                {
                    var best = group.MinBy(row => row[metric].Mean * (metric == Metric.LogEvidence ? -1 : 1))!;
                    var others = group
                        .Where(row => row != best)
                        .OrderBy(row => Estimate.PairedTest(row.Repeats[metric], best.Repeats[metric]))
                        .ToArray();
                    int pairs = others.Length * (others.Length + 1) / 2;
                    int worse = others
                        .TakeWhile(
                            (row, rank) =>
                                Estimate.PairedTest(row.Repeats[metric], best.Repeats[metric])
                                < Significance / (pairs - rank)
                        )
                        .Count();
                    return new Ranking(
                        group.Key,
                        best.Scheme,
                        [.. others.Skip(worse).Select(row => row.Scheme)],
                        [.. others.Take(worse).Select(row => row.Scheme)]
                    );
                });
}
