using EegGpu.Numerics;

namespace EegGpu.Cleaning;

/// <summary>
/// Finds channels that are flat, noisy or unlike their neighbours. Each measure is a median over one-second windows, so
/// blinks do not count. The thresholds are choices, and docs/clean.md states them.
/// </summary>
internal static class BadChannels
{
    // In samples, for rates so low that a second holds fewer.
    private const int ShortestWindow = 16;

    // A flat channel has this share of the median amplitude. Where most are flat the median is no guide, so a
    // negligible share of a strong channel's amplitude is flat too.
    private const double FlatShare = 0.01;
    private const double NegligibleShare = 1e-6;
    private const double StrongQuantile = 0.9;

    // A noisy channel is this many times the median, and this many robust deviations above it.
    private const double NoisyRatio = 3;
    private const double NoisyScore = 5;

    // The standard deviation of a normal distribution over its median absolute deviation.
    private const double DeviationPerMad = 1.4826;

    // A good channel correlates this well with one of its nearest, or half as well as the median channel does.
    private const double LeastCorrelation = 0.4;
    private const int Neighbours = 6;

    // Fewer live channels say too little of what is usual, so only flat ones are found.
    private const int FewestToCompare = 8;

    // Keeps a silent window from dividing by zero.
    private const double TinyEnergy = 1e-300;

    /// <param name="pieces">[channel, time], free of drift.</param>
    /// <param name="positions">Each channel's, where known.</param>
    /// <param name="rate">Hertz.</param>
    /// <returns>Each channel's fault, or null.</returns>
    public static string?[] Find(IReadOnlyList<Matrix> pieces, IReadOnlyList<Point3?> positions, double rate)
    {
        var windows = CentredWindows(pieces, rate);
        double[] amplitudes = MedianOver(windows, (window, channel) => Math.Sqrt(Energy(window.ColumnSpan(channel))));
        double flatLimit = FlatLimit(amplitudes);
        string?[] faults = [.. amplitudes.Select(amplitude => amplitude <= flatLimit ? "flat" : null)];
        int[] live = [.. Enumerable.Range(0, faults.Length).Where(channel => faults[channel] is null)];
        if (live.Length < FewestToCompare)
            return faults;

        // Sample-to-sample roughness shows a poor contact long before the amplitude does.
        double[] roughness = MedianOver(windows, (window, channel) => Roughness(window.ColumnSpan(channel)));
        double[] likeness = Likeness(windows, positions, live);
        double usualLikeness = live.Select(channel => likeness[channel]).Median();
        double leastLikeness = Math.Min(LeastCorrelation, usualLikeness / 2);
        foreach (int channel in live)
        {
            if (IsOutlier(amplitudes, channel, live) || IsOutlier(roughness, channel, live))
                faults[channel] = "noisy";
            else if (likeness[channel] < leastLikeness)
                faults[channel] = "unlike its neighbours";
        }

        return faults;
    }

    /// <summary>Windows of a second as [time, channel], each channel with a mean of zero.</summary>
    private static Matrix[] CentredWindows(IReadOnlyList<Matrix> pieces, double rate)
    {
        int longestPiece = pieces.Max(piece => piece.ColumnCount);
        int length = Math.Min(Math.Max(ShortestWindow, (int)rate), longestPiece);
        List<Matrix> windows = [];
        foreach (var piece in pieces)
        {
            for (int index = 0; index < piece.ColumnCount / length; index++)
            {
                var window = piece.ColumnRange(index * length, length);
                window.CentreRows();
                windows.Add(window.Transposed());
            }
        }

        return [.. windows];
    }

    /// <summary>Each channel's median over the windows, of a measure of a window and a channel.</summary>
    private static double[] MedianOver(Matrix[] windows, Func<Matrix, int, double> measure)
    {
        double MedianOf(int channel) => windows.Select(window => measure(window, channel)).Median();
        return [.. Enumerable.Range(0, windows[0].ColumnCount).Select(MedianOf)];
    }

    private static double FlatLimit(double[] amplitudes)
    {
        double strong = amplitudes.Quantile(StrongQuantile);
        double usual = Math.Min(strong, amplitudes.Median());
        return double.MaxNumber(FlatShare * usual, NegligibleShare * strong);
    }

    private static double Energy(Span<double> samples) => Dense.Dot(samples, samples);

    /// <summary>The norm of the differences between successive samples, by |a - b|^2 = a'a + b'b - 2 a'b.</summary>
    private static double Roughness(Span<double> samples)
    {
        var later = samples[1..];
        var earlier = samples[..^1];
        double energy = Energy(later) + Energy(earlier) - 2 * Dense.Dot(later, earlier);
        return Math.Sqrt(Math.Max(0, energy));
    }

    private static bool IsOutlier(double[] sizes, int channel, int[] live)
    {
        double median = live.Select(other => sizes[other]).Median();
        double deviation = DeviationPerMad * live.Select(other => Math.Abs(sizes[other] - median)).Median();
        return sizes[channel] > NoisyRatio * median && sizes[channel] - median > NoisyScore * deviation;
    }

    /// <summary>Each channel's best correlation with one of its neighbours.</summary>
    private static double[] Likeness(Matrix[] windows, IReadOnlyList<Point3?> positions, int[] live)
    {
        int[][] neighbours = [.. positions.Select((_, channel) => NeighboursOf(channel, positions, live))];
        return MedianOver([.. windows.Select(UnitColumns)], BestCorrelation);

        double BestCorrelation(Matrix window, int channel) =>
            neighbours[channel].Max(other => Math.Abs(Dense.Dot(window.ColumnSpan(channel), window.ColumnSpan(other))));
    }

    /// <summary>The nearest live channels, or all the others where positions are unknown.</summary>
    private static int[] NeighboursOf(int channel, IReadOnlyList<Point3?> positions, int[] live)
    {
        int[] others = [.. live.Where(other => other != channel)];
        int[] placed = [.. others.Where(other => positions[other] is not null)];
        if (positions[channel] is not { } own || placed.Length < Neighbours)
            return others;
        return [.. placed.OrderBy(other => own.DistanceTo(positions[other]!.Value)).Take(Neighbours)];
    }

    private static Matrix UnitColumns(Matrix window) =>
        window.ScaleColumns(channel => 1 / Math.Sqrt(Energy(window.ColumnSpan(channel)) + TinyEnergy));
}
