using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>The noise's power at evenly spaced frequencies, for noise that has been whitened in space.</summary>
/// <param name="Powers">Element k of n is at k / n of half the sampling rate. White noise has its variance.</param>
internal sealed record NoiseSpectrum(double[] Powers)
{
    // Long noise is taken in pieces, of which these are enough.
    private const int LongestPiece = 512;
    private const int MostSamples = 8192;

    public static NoiseSpectrum White => new([1]);

    /// <summary>
    /// Cuts noise into pieces of one length, each as [row, cosine] without the constant cosine, which is its mean.
    /// </summary>
    /// <param name="stretches">Each is [row, time].</param>
    public static Matrix[] Transform(IReadOnlyList<Matrix> stretches)
    {
        int length = Math.Min(LongestPiece, stretches.Select(stretch => stretch.ColumnCount).DefaultIfEmpty().Max());
        if (length < NoiseEstimate.LeastBaselineSamples)
            return [];

        var cosines = Cosines.Of(length, Enumerable.Range(1, length - 1));
        var pieces =
            from stretch in stretches
            from piece in Enumerable.Range(0, stretch.ColumnCount / length)
            select stretch.ColumnRange(piece * length, length);
        return [.. pieces.Take(MostSamples / length).Select(piece => piece.Times(cosines))];
    }

    /// <summary>From whitened pieces that <see cref="Transform"/> made, smoothed over three cosines.</summary>
    public static NoiseSpectrum Of(Matrix[] pieces)
    {
        if (!(pieces.Sum(Dense.Energy) > 0))
            return White;

        int count = pieces[0].ColumnCount;
        double Power(int k) => pieces.Average(piece => piece.ColumnEnergy(k)) / pieces[0].RowCount;
        double[] raw = [.. Enumerable.Range(0, count).Select(Power)];
        double At(int k) => raw[Math.Clamp(k, 0, count - 1)];
        double[] smoothed = [.. Enumerable.Range(0, count).Select(k => (At(k - 1) + 2 * At(k) + At(k + 1)) / 4)];

        // EEG grows toward the frequencies that a short piece cannot show, so the trend goes on for one more step.
        double slowest = smoothed[0] * Math.Max(1, smoothed[0] / smoothed[Math.Min(2, count - 1)]);
        return new([slowest, .. smoothed]);
    }

    public NoiseSpectrum Over(double level) => new([.. Powers.Select(power => power / level)]);

    /// <summary>The mean power up to a share of half the sampling rate.</summary>
    public double MeanBelow(double share) => Powers.Take(1 + (int)(share * Powers.Length)).Average();

    /// <summary>
    /// Of the spectrum joined by straight lines, from lag 0. Its tail is tapered off, which keeps a covariance
    /// positive.
    /// </summary>
    public double[] Autocovariance()
    {
        int count = Powers.Length;
        var lagged = new double[2 * count];
        for (int lag = 0; lag < lagged.Length; lag++)
        {
            double sum = Powers[0] / 2 + Powers[^1] * double.CosPi(lag) / 2;
            for (int k = 1; k < count; k++)
                sum += Powers[k] * double.CosPi((double)k * lag / count);
            lagged[lag] = sum / count * Parzen((double)lag / lagged.Length);
        }

        return lagged;
    }

    private static double Parzen(double share) =>
        share < 0.5 ? 1 - 6 * share * share * (1 - share) : 2 * Math.Pow(1 - share, 3);
}
