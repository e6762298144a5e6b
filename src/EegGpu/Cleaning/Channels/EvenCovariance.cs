using EegGpu.Numerics;

namespace EegGpu.Cleaning.Channels;

/// <summary>
/// A covariance of the channels in which every second and every frequency counts alike. A fault of the wiring shows at
/// all of them, where a blink or a strong rhythm shows at few.
/// </summary>
internal static class EvenCovariance
{
    private const double LowestHertz = 2;
    private const double HighestHertz = 25;

    // Fewer cells of time and frequency than this give correlations by chance.
    private const int FewestCells = 100;

    /// <summary>[channel, channel] of pieces that are [channel, time]; null if they are too short.</summary>
    public static Matrix? Of(IReadOnlyList<Matrix> pieces, double rate, HostThreads threads)
    {
        var welch = Welch.For(pieces, rate, seconds: 1);
        double[] frequencies = welch.Frequencies;
        bool IsInBand(int bin) => frequencies[bin] is >= LowestHertz and <= HighestHertz;
        int[] bins = [.. Enumerable.Range(0, frequencies.Length).Where(IsInBand)];
        int cells = bins.Length * welch.Segments(pieces);
        if (cells < FewestCells)
            return null;

        // Each cell has a column for its real parts, and then one for its imaginary parts.
        var parts = Dense.Zeros(2 * cells, pieces[0].RowCount);
        threads.For(parts.ColumnCount, Transform);
        var byCell = parts.Transposed();
        var sizes = new double[cells];
        threads.For(cells, cell => sizes[cell] = MedianSize(byCell, cell));
        return byCell.ScaleColumns(column => sizes[column / 2] > 0 ? 1 / sizes[column / 2] : 0).Scatter() / cells;

        void Transform(int channel)
        {
            var own = parts.ColumnSpan(channel);
            int filled = 0;
            foreach (var spectrum in welch.Transforms(pieces, channel))
            {
                foreach (int bin in bins)
                {
                    own[filled++] = spectrum[bin].Real;
                    own[filled++] = spectrum[bin].Imaginary;
                }
            }
        }
    }

    private static double MedianSize(Matrix byCell, int cell)
    {
        var real = byCell.ColumnSpan(2 * cell);
        var imaginary = byCell.ColumnSpan(2 * cell + 1);
        var powers = new double[real.Length];
        for (int channel = 0; channel < powers.Length; channel++)
            powers[channel] = real[channel] * real[channel] + imaginary[channel] * imaginary[channel];
        return Math.Sqrt(powers.Median());
    }
}
