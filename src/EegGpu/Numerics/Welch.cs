using System.Numerics;
using FftFlat;

namespace EegGpu.Numerics;

/// <summary>Welch's method: Hann-windowed segments that overlap by half, each less its mean.</summary>
internal sealed class Welch(int length, double sampleRate)
{
    private readonly double[] window =
    [
        .. Enumerable.Range(0, length).Select(i => 0.5 - 0.5 * double.CosPi(2.0 * i / length)),
    ];

    public double[] Frequencies => [.. Enumerable.Range(0, length / 2 + 1).Select(bin => bin * sampleRate / length)];

    /// <summary>The power of two nearest two seconds, or as much as the shortest piece allows.</summary>
    public static Welch For(IEnumerable<Matrix> pieces, double sampleRate, double seconds = 2) =>
        new(
            Math.Max(
                4,
                1
                    << Math.Min(
                        (int)Math.Round(Math.Log2(Math.Max(4, seconds * sampleRate))),
                        BitOperations.Log2((uint)pieces.Max(piece => piece.ColumnCount))
                    )
            ),
            sampleRate
        );

    /// <summary>One row's transform in every segment of pieces that are [row, time].</summary>
    public List<Complex[]> Transforms(IEnumerable<Matrix> pieces, int row)
    {
        var (transform, segment, all) = (
            new RealFourierTransform(length),
            new double[length + 2],
            new List<Complex[]>()
        );
        foreach (var piece in pieces)
            for (int first = 0, rows = piece.RowCount; first + length <= piece.ColumnCount; first += length / 2)
            {
                double[] values = piece.AsColumnMajorArray();
                double mean = 0;
                for (int i = 0; i < length; i++)
                    mean += (segment[i] = values[(first + i) * rows + row]) / length;
                for (int i = 0; i < length; i++)
                    segment[i] = (segment[i] - mean) * window[i];
                all.Add(transform.Forward(segment).ToArray());
            }

        return all;
    }

    /// <summary>One-sided power density, per hertz, as [row, frequency].</summary>
    public Matrix Density(IReadOnlyList<Matrix> pieces)
    {
        var density = Dense.Zeros(length / 2 + 1, pieces[0].RowCount);
        HostWork.For(density.ColumnCount, row =>
        {
            var transforms = Transforms(pieces, row);
            var power = density.ColumnSpan(row);
            double scale = 1 / (sampleRate * Dense.Dot(window, window) * transforms.Count);
            foreach (var bins in transforms)
                for (int bin = 0; bin < bins.Length; bin++)
                    power[bin] +=
                        (bins[bin].Real * bins[bin].Real + bins[bin].Imaginary * bins[bin].Imaginary)
                        * scale
                        * (bin == 0 || bin == length / 2 ? 1 : 2);
        });
        return density.Transpose();
    }
}
