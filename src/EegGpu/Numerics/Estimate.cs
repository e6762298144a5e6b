using MathNet.Numerics.Distributions;

namespace EegGpu.Numerics;

/// <summary>A mean over repeats, with the half-width of its 95% confidence interval; that is NaN for fewer than two.</summary>
internal readonly record struct Estimate(double Mean, double Margin)
{
    public static Estimate Of(IEnumerable<double> repeats)
    {
        var (mean, error, count) = Describe(repeats);
        return new Estimate(mean, count < 2 ? double.NaN : error * StudentT.InvCDF(0, 1, count - 1, 0.975));
    }

    /// <summary>The two-sided p-value of Student's test that paired differences have a mean of zero.</summary>
    public static double PairedTest(IEnumerable<double> first, IEnumerable<double> second)
    {
        var (mean, error, count) = Describe(first.Zip(second, (a, b) => a - b));
        return count < 2 || mean == 0 ? 1
            : error == 0 ? 0
            : 2 * StudentT.CDF(0, 1, count - 1, -Math.Abs(mean / error));
    }

    private static (double Mean, double Error, int Count) Describe(IEnumerable<double> repeats)
    {
        double[] values = [.. repeats.Where(double.IsFinite)];
        double mean = values.Sum() / values.Length;
        return (
            mean,
            Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1) / values.Length),
            values.Length
        );
    }
}
