using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>The noise that a <see cref="Whitener"/> is to scale.</summary>
/// <param name="Covariance">[signal, signal].</param>
/// <param name="Origin">Where it came from, for people to read.</param>
internal sealed record NoiseEstimate(Matrix Covariance, string Origin)
{
    /// <summary>A shorter baseline is not used. This gives each fold of <see cref="Shrinkage"/> two samples.</summary>
    public const int LeastBaselineSamples = 8;

    /// <summary>From the baseline if it is usable, and otherwise from the data. Both are [signal, time].</summary>
    public static NoiseEstimate Of(Matrix baseline, Matrix data, int mostSources, ICollection<string> warnings)
    {
        bool hasBaseline = baseline.ColumnCount >= LeastBaselineSamples && baseline.Energy() > 0;
        return hasBaseline ? FromBaseline(baseline) : FromData(data, mostSources, warnings);
    }

    private static NoiseEstimate FromBaseline(Matrix baseline)
    {
        var (covariance, amount) = Shrinkage.Estimate(baseline);
        string origin = Invariant($"{baseline.ColumnCount:N0} baseline samples, shrunk by {amount:0.####}");
        return new NoiseEstimate(covariance, origin);
    }

    /// <summary>White noise, at the level that the strongest components leave: at most a third of those seen.</summary>
    private static NoiseEstimate FromData(Matrix data, int mostSources, ICollection<string> warnings)
    {
        double[] variances = (data.Scatter() / data.ColumnCount).Eigen().Values;
        int seen = Math.Min(data.RowCount, data.ColumnCount);
        int strong = Math.Min(mostSources, seen / 3);
        double level = Math.Max(0, variances.Skip(strong).Sum() / (data.RowCount - strong));
        warnings.Add(
            "With no usable baseline and no covariance, the noise was estimated from the data itself, "
                + $"as white noise at the level left by its {strong} strongest components. "
                + "Give `Baseline` or `Noise` for a better model."
        );
        return new NoiseEstimate(Dense.Identity(data.RowCount) * level, "estimated from the data");
    }
}
