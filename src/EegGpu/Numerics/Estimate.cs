using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace EegGpu.Numerics;

/// <summary>
/// A mean over repeats, with the half-width of its 95% confidence interval; that is NaN for fewer than two.
/// </summary>
internal readonly record struct Estimate(double Mean, double Margin)
{
    // A two-sided 95% interval leaves 2.5% above it.
    private const double UpperQuantile = 0.975;

    public static Estimate Of(IEnumerable<double> repeats)
    {
        var (mean, error, count) = Describe(repeats);
        return new Estimate(mean, error * Critical(count));
    }

    /// <summary>How many standard errors the margin of a mean of so many values is.</summary>
    public static double Critical(int count) =>
        count < 2 ? double.NaN : StudentT.InvCDF(location: 0, scale: 1, freedom: count - 1, UpperQuantile);

    /// <summary>The two-sided p-value of Student's test that the values have a mean of zero.</summary>
    public static double TestOfZero(IEnumerable<double> values)
    {
        var (mean, error, count) = Describe(values);
        if (count < 2 || mean == 0)
            return 1;
        if (error == 0)
            return 0;
        return 2 * StudentT.CDF(location: 0, scale: 1, freedom: count - 1, -Math.Abs(mean / error));
    }

    /// <summary>The mean that that test would find with some chance, in values that vary as these do.</summary>
    public static double Detectable(IEnumerable<double> values, double significance, double power)
    {
        var (_, error, count) = Describe(values);

        // MathNet's own inverse does not converge this far out in the tail of one degree of freedom.
        double Quantile(double share) =>
            Bisection.FindRoot(
                t => StudentT.CDF(location: 0, scale: 1, freedom: count - 1, t) - share,
                0,
                1e12,
                accuracy: 1e-6,
                maxIterations: 200
            );
        return count < 2 ? double.NaN : error * (Quantile(1 - significance / 2) + Quantile(power));
    }

    /// <summary>The mean of the finite values, its standard error, and how many they are.</summary>
    private static (double Mean, double Error, int Count) Describe(IEnumerable<double> repeats)
    {
        double[] values = [.. repeats.Where(double.IsFinite)];
        double mean = values.Sum() / values.Length;
        double variance = values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1);
        return (mean, Math.Sqrt(variance / values.Length), values.Length);
    }
}
