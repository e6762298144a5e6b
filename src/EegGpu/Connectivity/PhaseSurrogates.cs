using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Kernels.Random;
using EegGpu.Numerics;
using FftFlat;

namespace EegGpu.Connectivity;

/// <summary>Signals with the data's spectra and independent random phases (Theiler et al. 1992), which therefore have no links.</summary>
internal sealed class PhaseSurrogates
{
    private static readonly Complex[] Turns =
    [
        .. Enumerable.Range(0, 1024).Select(i => Complex.FromPolarCoordinates(1, Math.PI * i / 512)),
    ];

    private readonly IReadOnlyList<Matrix> pieces;
    private readonly double[][][] amplitudes;
    private readonly long seed;

    public PhaseSurrogates(IReadOnlyList<Matrix> pieces, long seed)
    {
        (this.pieces, this.seed) = (pieces, seed);

        // Padding to a power of two spreads the energy over more samples, of which only the first are kept.
        amplitudes =
        [
            .. pieces.Select(piece =>
                piece
                    .EnumerateRows()
                    .Select(row =>
                    {
                        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(4, row.Count));
                        var spectrum = new RealFourierTransform(size)
                            .Forward((double[])[.. row, .. new double[size + 2 - row.Count]])
                            .ToArray();
                        return spectrum.Select(bin => bin.Magnitude * Math.Sqrt((double)size / row.Count)).ToArray();
                    })
                    .ToArray()
            ),
        ];
    }

    /// <summary>The same number gives the same surrogate, whenever it is asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix[] Draw(int number)
    {
        var (key, drawn, result) = (new RandomKey(seed, number, RandomUse.Surrogates), 0L, new Matrix[pieces.Count]);
        RealFourierTransform? transform = null;
        for (int piece = 0; piece < pieces.Count; piece++)
        {
            var (spectrum, rows) = (new Complex[amplitudes[piece][0].Length], pieces[piece].RowCount);
            transform =
                transform?.Length == 2 * spectrum.Length - 2
                    ? transform
                    : new RealFourierTransform(2 * spectrum.Length - 2);
            double[] values = (result[piece] = Dense.Zeros(rows, pieces[piece].ColumnCount)).AsColumnMajorArray();
            for (int row = 0; row < rows; row++)
            {
                for (int bin = 0, bits = 0; bin < spectrum.Length; bin++, bits >>= 10)
                {
                    bits = bin % 3 == 0 ? HostRandom.Words(key, drawn++).A : bits;
                    spectrum[bin] = Turns[bits & 1023] * amplitudes[piece][row][bin];
                }

                var signal = transform.Inverse(spectrum);
                for (int at = row, time = 0; at < values.Length; at += rows, time++)
                    values[at] = signal[time];
            }
        }

        return result;
    }
}
