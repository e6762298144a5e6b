namespace EegGpu.Numerics;

internal static partial class Dense
{
    /// <summary>The value below which this share of the values lies, interpolated between its two neighbours.</summary>
    public static double Quantile(this IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        double place = share * (sorted.Length - 1);
        int below = (int)place;
        int above = Math.Min(below + 1, sorted.Length - 1);
        return sorted[below] + (place - below) * (sorted[above] - sorted[below]);
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);
}
