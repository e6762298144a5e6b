namespace EegGpu.Numerics;

/// <summary>
/// A two-sided permutation test of many features at once. Each feature's Student's t is judged against the largest of
/// all in each permutation, which holds the chance of any false finding to the level (Nichols and Holmes 2002).
/// </summary>
internal sealed class DifferenceTest
{
    // Permutations that share one pass over the data, and features that are widened to float64 at a time.
    private const int Batch = 256;
    private const int Strip = 512;

    // Scores that differ by less than this share are the same but for rounding.
    private const double Tie = 1e-6;

    private readonly int units;
    private readonly int featureCount;
    private readonly FeatureReader read;
    private readonly int? firstGroup;

    private DifferenceTest(int units, int featureCount, FeatureReader read, int? firstGroup) =>
        (this.units, this.featureCount, this.read, this.firstGroup) = (units, featureCount, read, firstGroup);

    /// <summary>Fills a span with a unit's features, from the one with this index on.</summary>
    public delegate void FeatureReader(int unit, int first, Span<double> features);

    /// <summary>Of each unit's differences, whose signs are flipped. A zero counts as missing.</summary>
    public static DifferenceTest Paired(int units, int features, FeatureReader read) =>
        new(units, features, read, firstGroup: null);

    /// <summary>Of [unit][feature] values, the first so many against the rest.</summary>
    public static DifferenceTest Unpaired(IReadOnlyList<float[]> units, int firstGroup) =>
        new(units.Count, units[0].Length, ReaderOf(units), firstGroup);

    /// <summary>For [unit][feature] values that are in memory.</summary>
    public static FeatureReader ReaderOf(IReadOnlyList<float[]> values) =>
        (unit, first, features) =>
        {
            for (int feature = 0; feature < features.Length; feature++)
                features[feature] = values[unit][first + feature];
        };

    /// <summary>[feature]. Where there are no more sign flips than were asked for, all are taken.</summary>
    public double[] PValues(int permutations, long seed, HostThreads threads, CancellationToken cancellation)
    {
        var weights = Weights(permutations, seed);
        var scores = new double[featureCount];
        var largest = new double[weights.ColumnCount];
        Matrix[] batches = [.. Enumerable.Range(0, Layout.Pieces(largest.Length, Batch)).Select(BatchOf)];
        threads.For(Layout.Pieces(scores.Length, Strip), ScoreStrip);

        // The data as recorded is one of the permutations, so no p-value is zero.
        return Array.ConvertAll(scores, score =>
            largest.Count(other => other >= score * (1 - Tie)) / (double)largest.Length
        );

        Matrix BatchOf(int batch) =>
            weights.ColumnRange(batch * Batch, Math.Min(Batch, largest.Length - batch * Batch));

        void ScoreStrip(int strip)
        {
            cancellation.ThrowIfCancellationRequested();
            var features = Standardized(strip * Strip, Math.Min(Strip, scores.Length - strip * Strip));
            foreach (var (batch, some) in batches.Index())
            {
                var sums = features.TransposeTimes(some);
                for (int feature = 0; batch == 0 && feature < sums.RowCount; feature++)
                    scores[strip * Strip + feature] = Math.Abs(sums[feature, 0]);
                double[] tops =
                [
                    .. Enumerable.Range(0, sums.ColumnCount).Select(column => LargestSize(sums.ColumnSpan(column))),
                ];
                lock (largest)
                {
                    for (int column = 0; column < tops.Length; column++)
                        largest[batch * Batch + column] = Math.Max(largest[batch * Batch + column], tops[column]);
                }
            }
        }
    }

    private static double LargestSize(ReadOnlySpan<double> values)
    {
        double top = 0;
        foreach (double value in values)
            top = Math.Abs(value) > top ? Math.Abs(value) : top;
        return top;
    }

    /// <summary>
    /// [unit, feature], each of length 1. A weighted sum of one then rises with its t, in any permutation.
    /// </summary>
    private Matrix Standardized(int first, int count)
    {
        var features = Dense.Zeros(count, units);
        for (int unit = 0; unit < units; unit++)
            read(unit, first, features.ColumnSpan(unit));

        if (firstGroup is not null)
            features.CentreRows();
        var byUnit = features.Transposed();
        return byUnit.ScaleColumns(feature =>
            byUnit.ColumnEnergy(feature) is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0
        );
    }

    /// <summary>[unit, permutation], beginning with the data as recorded.</summary>
    private Matrix Weights(int permutations, long seed)
    {
        // Flipping every sign changes no size, so the last unit's is left alone.
        bool takesAll = firstGroup is null && Math.Pow(2, units - 1) <= permutations + 1;
        var weights = Dense.Zeros(units, takesAll ? 1 << (units - 1) : permutations + 1);
        for (int permutation = 0; permutation < weights.ColumnCount; permutation++)
        {
            var column = weights.ColumnSpan(permutation);
            var random = new HostRandom(seed, stream: permutation);
            for (int unit = 0; unit < units; unit++)
            {
                bool isSecond =
                    firstGroup is { } size ? unit >= size
                    : takesAll ? ((permutation >> unit) & 1) == 1
                    : permutation > 0 && random.Next(2) == 1;
                column[unit] = isSecond ? -1 : 1;
            }

            if (firstGroup is not null && permutation > 0)
                random.Permute(column);
        }

        return weights;
    }
}
