using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace EegGpu.Surfaces;

/// <summary>A median and the median absolute deviation about it, scaled to a Gaussian's deviation.</summary>
internal readonly record struct Spread(double Median, double Mad)
{
    // One over the upper quartile of the standard normal distribution.
    private const double ToDeviation = 1.4826;

    /// <summary>Reorders and overwrites the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Spread Of(double[] values)
    {
        double median = ArrayStatistics.MedianInplace(values);
        foreach (ref double value in values.AsSpan())
            value = Math.Abs(value - median);
        return new Spread(median, ToDeviation * ArrayStatistics.MedianInplace(values));
    }
}

/// <summary>The spreads of a block: each channel's, or where they are given, each sample's.</summary>
internal readonly record struct Scaling(Spread[] Channels, Spread[]? Samples)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Score(int row, int time, double volts) => (volts - At(row, time).Median) / At(row, time).Mad;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Volts(int row, int time, double score) => At(row, time).Median + score * At(row, time).Mad;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Spread At(int row, int time) => Samples is null ? Channels[row] : Samples[time];
}
