using EegGpu.Results;

namespace EegGpu.Classification;

/// <summary>How many held-out trials were classed rightly, in one band and one version of the data.</summary>
public sealed class Accuracy
{
    // The 97.5% point of the standard normal distribution.
    private const double Z = 1.96;

    internal Accuracy() { }

    /// <summary>Its name, as in the options.</summary>
    public string Band { get; internal init; } = "";

    /// <summary>Whether 5% of the samples were first made their channel's lowest or highest value.</summary>
    public bool IsNoisy { get; internal init; }

    /// <summary>Whether the data was read off fitted surfaces.</summary>
    public bool IsFitted { get; internal init; }

    /// <summary>The trials that were classed rightly.</summary>
    public int Right { get; internal init; }

    /// <summary>All the trials.</summary>
    public int Total { get; internal init; }

    /// <summary>The one over the other.</summary>
    public double Share => (double)Right / Total;

    /// <summary>The lower end of its 95% interval (Wilson 1927).</summary>
    public double Low => Bound(-1);

    /// <summary>The upper end.</summary>
    public double High => Bound(1);

    private double Bound(int sign)
    {
        double halfWidth = Z * Math.Sqrt(Right * (1 - Share) + Z * Z / 4);
        return (Right + Z * Z / 2 + sign * halfWidth) / (Total + Z * Z);
    }
}

/// <summary>How well classes of trials are told apart, with and without fitted surfaces.</summary>
public sealed class ClassificationResult : Result
{
    internal ClassificationResult(RunNotes notes)
        : base(notes) { }

    /// <summary>The options, with their defaults filled in.</summary>
    public ClassificationOptions Options { get; internal init; } = new();

    /// <summary>The classes' names.</summary>
    public IReadOnlyList<string> Classes { get; internal init; } = [];

    /// <summary>How many trials each has.</summary>
    public IReadOnlyList<int> Counts { get; internal init; } = [];

    /// <summary>The share of the largest class, which guessing would reach.</summary>
    public double Chance => (double)Counts.Max() / Counts.Sum();

    /// <summary>Every band raw, then fitted; and then the same with noise.</summary>
    public IReadOnlyList<Accuracy> Accuracies { get; internal init; } = [];
}
