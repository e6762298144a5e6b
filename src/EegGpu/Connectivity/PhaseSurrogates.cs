using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Kernels.Random;
using EegGpu.Numerics;
using FftFlat;

namespace EegGpu.Connectivity;

/// <summary>
/// Signals with the data's spectra and independent random phases (Theiler et al. 1992), which therefore have no links.
/// </summary>
internal sealed class PhaseSurrogates
{
    // A phase is looked up by ten random bits, so one random word gives three, and no sine is computed.
    private const int PhaseBits = 10;
    private const int PhaseCount = 1 << PhaseBits;
    private const int PhasesPerWord = 32 / PhaseBits;

    private const int ShortestTransform = 4;

    private static readonly Complex[] Phases =
    [
        .. Enumerable.Range(0, PhaseCount).Select(i => Complex.FromPolarCoordinates(1, 2 * Math.PI * i / PhaseCount)),
    ];

    private readonly IReadOnlyList<Matrix> pieces;
    private readonly long seed;

    // [piece][signal][frequency].
    private readonly double[][][] amplitudes;

    /// <param name="pieces">[signal, time].</param>
    /// <param name="seed">Keys the phases.</param>
    public PhaseSurrogates(IReadOnlyList<Matrix> pieces, long seed)
    {
        this.pieces = pieces;
        this.seed = seed;
        amplitudes = [.. pieces.Select(piece => piece.ToRowArrays().Select(AmplitudeSpectrum).ToArray())];
    }

    /// <summary>
    /// Pieces shaped like the data's. The same number gives the same surrogate, whenever it is asked for.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix[] Draw(int number)
    {
        var key = new RandomKey(seed, number, RandomUse.Surrogates);
        long wordsDrawn = 0;
        var surrogate = new Matrix[pieces.Count];
        RealFourierTransform? transform = null;
        for (int piece = 0; piece < pieces.Count; piece++)
        {
            int samples = pieces[piece].ColumnCount;
            int length = TransformLength(samples);
            if (transform is null || transform.Length != length)
                transform = new RealFourierTransform(length);

            var spectrum = new Complex[length / 2 + 1];
            surrogate[piece] = Dense.Zeros(pieces[piece].RowCount, samples);
            for (int signal = 0; signal < pieces[piece].RowCount; signal++)
            {
                GiveRandomPhases(amplitudes[piece][signal], spectrum, key, ref wordsDrawn);
                FillRow(surrogate[piece], signal, transform.Inverse(spectrum));
            }
        }

        return surrogate;
    }

    private static int TransformLength(int samples) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(ShortestTransform, samples));

    private static double[] AmplitudeSpectrum(double[] samples)
    {
        int length = TransformLength(samples.Length);
        var padded = new double[length + 2];
        samples.CopyTo(padded, 0);
        var spectrum = new RealFourierTransform(length).Forward(padded).ToArray();

        // Padding to a power of two spreads the energy over more samples, of which only the first are kept.
        double gain = Math.Sqrt((double)length / samples.Length);
        return Array.ConvertAll(spectrum, bin => bin.Magnitude * gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void GiveRandomPhases(double[] amplitudes, Complex[] spectrum, RandomKey key, ref long wordsDrawn)
    {
        int bits = 0;
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            if (bin % PhasesPerWord == 0)
            {
                bits = HostRandom.Words(key, wordsDrawn).A;
                wordsDrawn++;
            }

            spectrum[bin] = Phases[bits & (PhaseCount - 1)] * amplitudes[bin];
            bits >>= PhaseBits;
        }
    }

    /// <summary>Takes as many of the samples as the row holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillRow(Matrix piece, int row, ReadOnlySpan<double> samples)
    {
        double[] values = piece.AsColumnMajorArray();
        int rows = piece.RowCount;
        int columns = piece.ColumnCount;
        for (int time = 0; time < columns; time++)
            values[time * rows + row] = samples[time];
    }
}
