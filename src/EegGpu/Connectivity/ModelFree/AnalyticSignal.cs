using System.Numerics;
using EegGpu.Connectivity.Preparation;
using EegGpu.Numerics;
using EegGpu.Recordings;
using FftFlat;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>
/// Signals within a band, and the same turned by a right angle. The filter works on each run's transform, since a
/// trial may be shorter than a filter of taps would be.
/// </summary>
internal sealed record AnalyticSignal(Runs Real, Runs Imaginary)
{
    // Outside the band the gain falls to zero over this share of the edge's frequency, and no less than so many hertz.
    private const double FlankShare = 0.25;
    private const double LeastFlank = 2;

    // A run is mirrored for at least so many seconds, so that its two ends do not ring into each other.
    private const double MirroredSeconds = 4;

    public static AnalyticSignal Of(LinkSignals signals, FrequencyBand band, HostThreads threads)
    {
        static Matrix Blank(Matrix piece) => Dense.Zeros(piece.RowCount, piece.ColumnCount);
        var analytic = new AnalyticSignal(signals.Runs.WithPieces(Blank), signals.Runs.WithPieces(Blank));
        threads.For(signals.Pieces.Count * signals.Count, Fill);
        return analytic;

        void Fill(int item)
        {
            var (piece, signal) = Math.DivRem(item, signals.Count);
            var filtered = Filter(signals.Pieces[piece].Row(signal).ToArray(), band, signals.Rate);
            for (int time = 0; time < signals.Pieces[piece].ColumnCount; time++)
            {
                analytic.Real.Pieces[piece].At(signal, time, filtered[time].Real);
                analytic.Imaginary.Pieces[piece].At(signal, time, filtered[time].Imaginary);
            }
        }
    }

    private static Complex[] Filter(double[] samples, FrequencyBand band, double rate)
    {
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)(samples.Length + MirroredSeconds * rate + 2));
        int turningPoint = (samples.Length + length) / 2;
        var values = new Complex[length];
        for (int i = 0; i < length; i++)
            values[i] = samples[Arrays.Mirrored(i < turningPoint ? i : i - length, samples.Length)];

        var transform = new FastFourierTransform(length);
        transform.Forward(values);
        for (int bin = 0; bin < length; bin++)
            values[bin] *= bin > 0 && bin < length / 2 ? 2 * Gain(bin * rate / length, band) : 0;
        transform.Inverse(values);
        return values;
    }

    private static double Gain(double hertz, FrequencyBand band)
    {
        if (band.Holds(hertz))
            return 1;
        double edge = hertz < band.Low ? band.Low : band.High;
        double flank = Math.Min(edge, Math.Max(LeastFlank, FlankShare * edge));
        return 0.5 + 0.5 * double.CosPi(Math.Min(1, Math.Abs(hertz - edge) / flank));
    }
}
