using EegGpu.Numerics;

namespace EegGpu.Cleaning.Channels;

/// <summary>Cuts a sample of the EEG into windows of a second, and measures each channel in each.</summary>
internal sealed class ChannelWindows
{
    // In samples, for rates so low that a second holds fewer.
    private const int ShortestWindow = 16;

    // Keeps a silent window from dividing by zero.
    private const double TinyEnergy = 1e-300;

    // Each is [time, channel], and each channel has a mean of zero in it.
    private readonly List<Matrix> windows = [];

    /// <param name="pieces">[channel, time], free of drift.</param>
    /// <param name="rate">Hertz.</param>
    public ChannelWindows(IReadOnlyList<Matrix> pieces, double rate)
    {
        int longestPiece = pieces.Max(piece => piece.ColumnCount);
        int length = Math.Min(Math.Max(ShortestWindow, (int)rate), longestPiece);
        foreach (var piece in pieces)
        {
            for (int index = 0; index < piece.ColumnCount / length; index++)
            {
                var window = piece.ColumnRange(index * length, length);
                window.CentreRows();
                windows.Add(window.Transposed());
            }
        }

        Amplitudes = Measure(samples => Math.Sqrt(Energy(samples)));
        Roughness = Measure(NormOfSteps);
    }

    public int Count => windows.Count;

    /// <summary>[channel][window]: the norm of the samples.</summary>
    public double[][] Amplitudes { get; }

    /// <summary>[channel][window]: that of the steps between them, which shows a poor contact sooner.</summary>
    public double[][] Roughness { get; }

    /// <summary>[window]: the size of a channel's best correlation with one of some others.</summary>
    public double[] Likeness(int channel, IReadOnlyList<int> others) =>
        [.. Enumerable.Range(0, Count).Select(window => Likeness(channel, others, window))];

    private static double Energy(Span<double> samples) => Dense.Dot(samples, samples);

    /// <summary>By |a - b|^2 = a'a + b'b - 2 a'b.</summary>
    private static double NormOfSteps(Span<double> samples)
    {
        var later = samples[1..];
        var earlier = samples[..^1];
        double energy = Energy(later) + Energy(earlier) - 2 * Dense.Dot(later, earlier);
        return Math.Sqrt(Math.Max(0, energy));
    }

    private double Likeness(int channel, IReadOnlyList<int> others, int window)
    {
        double best = 0;
        foreach (int other in others)
        {
            double product = Dense.Dot(windows[window].ColumnSpan(channel), windows[window].ColumnSpan(other));
            double norms = Amplitudes[channel][window] * Amplitudes[other][window];
            best = Math.Max(best, Math.Abs(product) / (norms + TinyEnergy));
        }

        return best;
    }

    private double[][] Measure(Func<Span<double>, double> measure)
    {
        double[] MeasuresOf(int channel) => [.. windows.Select(window => measure(window.ColumnSpan(channel)))];
        return [.. Enumerable.Range(0, windows[0].ColumnCount).Select(MeasuresOf)];
    }
}
