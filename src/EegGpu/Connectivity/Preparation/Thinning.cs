using EegGpu.Numerics;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// Lowers the rate of low-passed signals until their spectrum fills it. No further filter is applied: the edge of the
/// one that they had folds back on itself, and leaves the spectrum level.
/// </summary>
internal static class Thinning
{
    // The samples on each side that a new one is interpolated from.
    private const int Reach = 6;

    public static LinkSignals To(double rate, LinkSignals signals)
    {
        double step = signals.Rate / rate;
        var runs = signals.Runs.WithPieces(piece => Thin(piece, step));
        int trialLength = runs.AreTrials ? LengthAfter(runs.TrialLength, step) : 0;
        TrialPlace Moved(TrialPlace place)
        {
            int latest = runs.Pieces[place.Run].ColumnCount - trialLength;
            return place with { First = Math.Min((int)Math.Round(place.First / step), latest) };
        }

        runs.Centre();
        return signals with { Runs = new Runs(runs.Pieces, [.. runs.Places.Select(Moved)], trialLength), Rate = rate };
    }

    private static int LengthAfter(int length, double step) => (int)((length - 1) / step) + 1;

    private static Matrix Thin(Matrix piece, double step)
    {
        var thinned = Dense.Zeros(piece.RowCount, LengthAfter(piece.ColumnCount, step));
        var weights = new double[2 * Reach];
        for (int sample = 0; sample < thinned.ColumnCount; sample++)
        {
            double place = sample * step;
            int first = (int)place - Reach + 1;
            for (int tap = 0; tap < weights.Length; tap++)
                weights[tap] = Lanczos(first + tap - place);

            // Weights that did not sum to 1 would turn a large drift into a tone.
            double total = weights.Sum();
            for (int tap = 0; tap < weights.Length; tap++)
                AddSample(thinned.ColumnSpan(sample), piece, first + tap, weights[tap] / total);
        }

        return thinned;
    }

    /// <summary>Beyond an end the piece is turned about its last sample, which keeps its slope.</summary>
    private static void AddSample(Span<double> sum, Matrix piece, int time, double weight)
    {
        int nearest = Math.Clamp(time, 0, piece.ColumnCount - 1);
        if (nearest == time)
        {
            Dense.AddScaled(sum, piece.ColumnSpan(time), weight);
            return;
        }

        int mirrored = Math.Clamp(2 * nearest - time, 0, piece.ColumnCount - 1);
        Dense.AddScaled(sum, piece.ColumnSpan(nearest), 2 * weight);
        Dense.AddScaled(sum, piece.ColumnSpan(mirrored), -weight);
    }

    private static double Lanczos(double offset) => Sinc(offset) * Sinc(offset / Reach);

    private static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
}
