using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization.Induced;

/// <summary>
/// Measures a band within a piece of data, by sine tapers (Riedel and Sidorenko 1995) about the band's middle. Unlike a
/// filter, they reach no sample outside the piece. So an epoch's edge does no harm, and no response leaks into a
/// baseline.
/// </summary>
internal sealed class BandTapers
{
    // [sample, wave]: each taper times a cosine, and times a sine.
    private readonly Matrix waves;

    public BandTapers(FrequencyBand band, int length, double rate)
    {
        // So many tapers fill the band. One alone, in a short piece, reaches beyond it.
        int tapers = Math.Max(1, (int)((band.High - band.Low) * length / rate) - 1);
        double halfTurns = (band.Low + band.High) / rate;
        waves = Dense.Zeros(length, 2 * tapers);
        for (int column = 0; column < waves.ColumnCount; column++)
        {
            var (taper, quarterTurns) = Math.DivRem(column, 2);
            var wave = waves.ColumnSpan(column);
            for (int time = 0; time < length; time++)
            {
                double height = double.SinPi((taper + 1) * (time + 1.0) / (length + 1));
                wave[time] = height * double.CosPi(halfTurns * time + quarterTurns / 2.0);
            }

            RemoveLine(wave);
        }
    }

    public int Length => waves.RowCount;

    /// <summary>[channel, wave], of a piece that is [channel, sample]. Their mean square follows its power.</summary>
    public Matrix Coefficients(Matrix piece) => piece.Times(waves);

    /// <summary>A wave then sees nothing of an amplifier's offset or drift, however large.</summary>
    private static void RemoveLine(Span<double> wave)
    {
        double middle = (wave.Length - 1) / 2.0;
        double[] level = [.. Enumerable.Repeat(1.0, wave.Length)];
        double[] slope = [.. Enumerable.Range(0, wave.Length).Select(time => time - middle)];
        foreach (double[] shape in new[] { level, slope })
            Dense.AddScaled(wave, shape, -Dense.Dot(wave, shape) / Dense.Dot(shape, shape));
    }
}
