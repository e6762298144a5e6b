using EegGpu.Recordings;

namespace EegGpu.Connectivity;

internal enum Measure
{
    Correlation,
    Coherence,
    ImaginaryCoherence,
    Granger,
    Dtf,
    Pdc,
    Gpdc,
    Gopdc,
    ZeroLag,
}

internal enum Adaptation
{
    Kalman,
    Dekf,
}

internal sealed record ConnectivityOptions
{
    public Selection Selection { get; init; } = new();

    public IReadOnlyList<Measure> Measures { get; init; } = [Measure.Granger, Measure.Pdc];

    /// <summary>A number, <c>aic</c> or <c>bic</c>. AIC by default, since a model that is too short shows links that are not there.</summary>
    public string Order { get; init; } = "aic";

    public int MaxOrder { get; init; } = 20;

    public bool Pairwise { get; init; }

    public bool SubtractEvoked { get; init; }

    /// <summary>Seconds, for the correlation.</summary>
    public double MaxLag { get; init; } = 0.1;

    public Adaptation? Adaptive { get; init; }

    /// <summary>Roughly the seconds over which an adaptive model forgets.</summary>
    public double Memory { get; init; } = 1;

    /// <summary>Too large a share biases the coefficients of signals that are nearly collinear, as neighbouring lags are.</summary>
    public double SensorNoise { get; init; } = 0.02;

    public int TimePoints { get; init; } = 100;

    /// <summary>Of an adaptive model; a fixed one has those of the coherence.</summary>
    public int Frequencies { get; init; } = 32;

    public int Surrogates { get; init; }

    /// <summary>The false-discovery rate.</summary>
    public double Fdr { get; init; } = 0.05;

    public long Seed { get; init; } = 1;
}

/// <summary>Values as [source, target, frequency, time], where an axis that a measure lacks is left out of the shape.</summary>
internal sealed record MeasureResult(Measure Measure, int[] Shape, string Dimensions, float[] Values)
{
    public float[]? PValues { get; init; }

    /// <summary>[source, target]: the mean over the band, and for a time-varying measure its peak over time.</summary>
    public required double[] Strengths { get; init; }

    /// <summary>[source, target]; null if links were not tested.</summary>
    public double[]? LinkPValues { get; init; }

    public bool IsDirected => Measure is >= Measure.Granger and <= Measure.Gopdc;

    /// <summary>Strongest first. Benjamini and Hochberg's procedure over all of them decides which are significant.</summary>
    public Link[] Links(double falseDiscoveryRate)
    {
        int count = Shape[0];
        Link[] links =
        [
            .. Enumerable
                .Range(0, count * count)
                .Where(pair => IsDirected ? pair / count != pair % count : pair / count < pair % count)
                .Select(pair => new Link(
                    pair / count,
                    pair % count,
                    Strengths[pair],
                    LinkPValues?[pair] ?? double.NaN,
                    null
                ))
                .OrderByDescending(link => Math.Abs(link.Strength)),
        ];
        double bar = links
            .Select(link => link.PValue)
            .Order()
            .Where((p, rank) => p <= falseDiscoveryRate * (rank + 1) / links.Length)
            .LastOrDefault(-1);
        return LinkPValues is null
            ? links
            : [.. links.Select(link => link with { IsSignificant = link.PValue <= bar })];
    }
}

internal sealed record Link(int Source, int Target, double Strength, double PValue, bool? IsSignificant);

internal sealed record ConnectivityResult(
    LinkSignals Signals,
    IReadOnlyList<MeasureResult> Measures,
    double[] Frequencies,
    IReadOnlyList<string> Warnings
)
{
    public Mvar? Model { get; init; }

    public double SpectralRadius { get; init; }

    public double WhitenessPValue { get; init; }

    public double[] Times { get; init; } = [];

    /// <summary>Seconds by which the target follows the source at the best correlation.</summary>
    public double[]? Lags { get; init; }
}
