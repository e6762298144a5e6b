using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>Finds the directions across channels in which the data can vary at all.</summary>
internal static class SignalSpace
{
    // Rounding to float32 or 16 bits leaves a removed direction with some variance, so the rank shows as a cliff, not
    // as zeros: a fall by this factor from one eigenvalue to the next, to below this share of the largest.
    private const double Cliff = 300;
    private const double BelowLargest = 1e-5;

    // An eigenvalue below this share of the largest is lost in the rounding of float64.
    private const double Rounding = 1e-13;

    /// <summary>
    /// An orthonormal basis, as [channel, direction], of what is left after the average reference and the given
    /// patterns are removed.
    /// </summary>
    public static Matrix Without(int channels, IEnumerable<double[]> patterns)
    {
        double[] commonMode = [.. Enumerable.Repeat(1.0, channels)];
        var removed = Matrix.Build.DenseOfColumnArrays(patterns.Prepend(commonMode).ToArray()).Orthonormalize();
        var completed = Dense.JoinColumns(channels, [removed, Dense.Identity(channels)]).Orthonormalize();
        return completed.ColumnRange(removed.ColumnCount, completed.ColumnCount - removed.ColumnCount);
    }

    /// <summary>The rank that descending eigenvalues of a covariance show.</summary>
    public static int Rank(double[] eigenvalues)
    {
        for (int i = 1; i < eigenvalues.Length; i++)
        {
            if (eigenvalues[i] < BelowLargest * eigenvalues[0] && eigenvalues[i] * Cliff < eigenvalues[i - 1])
                return i;
        }

        return eigenvalues.Length;
    }

    /// <summary>
    /// The same for a covariance that is to be inverted, where a slope down to rounding must be cut too.
    /// </summary>
    public static int InvertibleRank(double[] eigenvalues) =>
        Math.Min(Rank(eigenvalues), eigenvalues.Count(value => value > Rounding * eigenvalues[0]));
}
