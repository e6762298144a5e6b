using EegGpu.Numerics;

namespace EegGpu.Resampling.Studies;

/// <summary>One scheme at one size (and spread of weights), with each metric's value in every repeat.</summary>
public sealed class StudyRow
{
    private readonly IReadOnlyDictionary<Metric, double[]> repeats;

    internal StudyRow(string scheme, int particles, double spread, IReadOnlyDictionary<Metric, double[]> repeats)
    {
        Scheme = scheme;
        Particles = particles;
        Spread = spread;
        this.repeats = repeats;
    }

    /// <summary>The scheme's name.</summary>
    public string Scheme { get; }

    /// <summary>The size of the population.</summary>
    public int Particles { get; }

    /// <summary>The standard deviation of the log-weights; NaN unless the study drew them.</summary>
    public double Spread { get; }

    /// <summary>For the user's own weights, each particle's mean offspring; else null.</summary>
    public IReadOnlyList<double>? MeanOffspring { get; internal init; }

    /// <summary>The times of <see cref="OverTime"/>: seconds of a recording, or steps of the exact model.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    internal IReadOnlyDictionary<Metric, double[]> Curves { get; init; } = new Dictionary<Metric, double[]>();

    internal IEnumerable<Metric> Metrics => Metric.All.Where(repeats.ContainsKey);

    /// <summary>A metric's value in each repeat; a single one if it is taken over all of them.</summary>
    public IReadOnlyList<double> Repeats(Metric metric) => repeats[metric].AsReadOnly();

    /// <summary>A metric's mean over the repeats at each time; empty if it is not followed over time.</summary>
    public IReadOnlyList<double> OverTime(Metric metric) => Curves.GetValueOrDefault(metric, []).AsReadOnly();

    /// <summary>The mean of those that are finite.</summary>
    public double Mean(Metric metric) => Estimate.Of(repeats[metric]).Mean;

    /// <summary>The half-width of that mean's 95% confidence interval; NaN for fewer than two values.</summary>
    public double Margin(Metric metric) => Estimate.Of(repeats[metric]).Margin;
}
