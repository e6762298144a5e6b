using System.Numerics;
using FftFlat;

namespace EegGpu.Numerics;

/// <summary>
/// Spectra by Welch's method (1967): Hann-windowed segments that overlap by half, each less its mean.
/// </summary>
/// <param name="length">The samples of a segment; a power of two.</param>
/// <param name="sampleRate">Hertz.</param>
internal sealed class Welch(int length, double sampleRate)
{
    private const int ShortestSegment = 4;

    private readonly double[] window = [.. Enumerable.Range(0, length).Select(i => Hann(i, length))];

    public double[] Frequencies => [.. Enumerable.Range(0, Bins).Select(bin => bin * sampleRate / length)];

    private int Bins => length / 2 + 1;

    /// <summary>Segments of the power of two nearest so many seconds, or as long as the longest piece allows.</summary>
    public static Welch For(IEnumerable<Matrix> pieces, double sampleRate, double seconds = 2) =>
        For(pieces.Max(piece => piece.ColumnCount), sampleRate, seconds);

    /// <summary>The same, for pieces of up to so many samples.</summary>
    public static Welch For(int longest, double sampleRate, double seconds)
    {
        int wanted = (int)Math.Round(Math.Log2(Math.Max(ShortestSegment, seconds * sampleRate)));
        int allowed = BitOperations.Log2((uint)longest);
        return new Welch(Math.Max(ShortestSegment, 1 << Math.Min(wanted, allowed)), sampleRate);
    }

    /// <summary>How many segments the pieces hold.</summary>
    public int Segments(IEnumerable<Matrix> pieces) =>
        pieces.Sum(piece => Math.Max(0, piece.ColumnCount / (length / 2) - 1));

    /// <summary>One row's transform in every segment of pieces that are [row, time].</summary>
    public List<Complex[]> Transforms(IEnumerable<Matrix> pieces, int row)
    {
        var transform = new RealFourierTransform(length);
        var segment = new double[length + 2];
        List<Complex[]> transforms = [];
        foreach (var piece in pieces)
        {
            for (int first = 0; first + length <= piece.ColumnCount; first += length / 2)
            {
                Taper(piece, row, first, segment);
                transforms.Add(transform.Forward(segment).ToArray());
            }
        }

        return transforms;
    }

    /// <summary>One-sided power density, per hertz, as [row, frequency].</summary>
    public Matrix Density(IReadOnlyList<Matrix> pieces, HostThreads threads)
    {
        var density = Dense.Zeros(Bins, pieces[0].RowCount);
        threads.For(density.ColumnCount, row => AddPower(Transforms(pieces, row), density.ColumnSpan(row)));
        return density.Transposed();
    }

    private static double Hann(int sample, int length) => 0.5 - 0.5 * double.CosPi(2.0 * sample / length);

    private void Taper(Matrix piece, int row, int first, double[] segment)
    {
        double[] values = piece.AsColumnMajorArray();
        int rows = piece.RowCount;
        double mean = 0;
        for (int i = 0; i < length; i++)
        {
            segment[i] = values[(first + i) * rows + row];
            mean += segment[i] / length;
        }

        for (int i = 0; i < length; i++)
            segment[i] = (segment[i] - mean) * window[i];
    }

    private void AddPower(List<Complex[]> transforms, Span<double> power)
    {
        double scale = 1 / (sampleRate * Dense.Dot(window, window) * transforms.Count);
        foreach (var bins in transforms)
        {
            for (int bin = 0; bin < bins.Length; bin++)
            {
                // Every bin but the two at the ends stands for a negative frequency too.
                int sides = bin == 0 || bin == length / 2 ? 1 : 2;
                double square = bins[bin].Real * bins[bin].Real + bins[bin].Imaginary * bins[bin].Imaginary;
                power[bin] += square * scale * sides;
            }
        }
    }
}
