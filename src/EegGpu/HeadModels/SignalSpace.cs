using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>Finds the directions across channels in which the data can vary at all.</summary>
internal static class SignalSpace
{
    // Rounding to float32 or 16 bits leaves a removed direction with some variance, so the rank shows as a cliff, not as zeros.
    private const double Cliff = 300,
        BelowLargest = 1e-5,
        Rounding = 1e-13;

    /// <summary>An orthonormal basis, as columns, of what is left after the average reference and the given patterns are removed.</summary>
    public static Matrix Without(int channels, IEnumerable<double[]> patterns)
    {
        double[][] removed =
        [
            [.. Enumerable.Repeat(1.0, channels)],
            .. patterns,
        ];
        var taken = Matrix.Build.DenseOfColumnArrays(removed).Orthonormalize();
        var all = Dense.JoinColumns(channels, [taken, Dense.Identity(channels)]).Orthonormalize();
        return all.ColumnRange(taken.ColumnCount, all.ColumnCount - taken.ColumnCount);
    }

    /// <summary>The rank that descending eigenvalues of a covariance show.</summary>
    public static int Rank(double[] eigenvalues)
    {
        for (int i = 1; i < eigenvalues.Length; i++)
            if (eigenvalues[i] < BelowLargest * eigenvalues[0] && eigenvalues[i] * Cliff < eigenvalues[i - 1])
                return i;
        return eigenvalues.Length;
    }

    /// <summary>The same for a covariance that is to be inverted, where a slope down to rounding must be cut too.</summary>
    public static int InvertibleRank(double[] eigenvalues) =>
        Math.Min(Rank(eigenvalues), eigenvalues.Count(value => value > Rounding * eigenvalues[0]));
}
