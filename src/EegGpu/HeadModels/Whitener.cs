using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.HeadModels;

/// <summary>
/// One matrix that gives data and lead field the same reference and projections, keeps only the true rank,
/// and scales the noise to independent components of variance 1.
/// </summary>
internal sealed class Whitener
{
    private const int LeastBaselineSamples = 8;

    // Data of lower rank is a noiseless simulation, where the empty directions are information and must stay.
    private const int LeastRecordedRank = 8;

    // The noise is taken to be at least this share of the data's amplitude: no head model is more exact.
    private const double NoiseFloor = 3e-3;

    private Whitener(Matrix transposed, string origin) => (Transposed, Origin) = (transposed, origin);

    /// <summary>[channel, component].</summary>
    public Matrix Transposed { get; }

    public int Rank => Transposed.ColumnCount;

    /// <summary>Where the noise came from, for people to read.</summary>
    public string Origin { get; }

    /// <summary>How many consecutive samples of the noise are worth one independent sample.</summary>
    public double Redundancy { get; private set; } = 1;

    /// <param name="average">The data and its baselines.</param>
    /// <param name="given">The covariance of the average's noise, if it is known.</param>
    /// <param name="patterns">What projectors removed from the data.</param>
    /// <param name="mostSources">With no other knowledge, noise is what this many components leave.</param>
    /// <param name="warnings">Receives doubts.</param>
    /// <param name="origin">What to call a given covariance.</param>
    public static Whitener Create(
        Average average,
        Matrix? given,
        IEnumerable<double[]> patterns,
        int mostSources,
        ICollection<string> warnings,
        string origin = "given covariance"
    )
    {
        int channels = average.Data.RowCount;
        var baseline = Dense.JoinColumns(channels, average.Baselines);
        var basis = SignalSpace.Without(channels, patterns);
        if (basis.ColumnCount > 0)
            basis = WithinData(basis, Dense.JoinColumns(channels, [average.Data, baseline]));
        if (basis.ColumnCount < 4)
            throw new InputException(
                $"The reference and projectors leave {basis.ColumnCount} independent signals, too few to place a dipole. Use more channels."
            );
        Matrix data = basis.TransposeTimes(average.Data),
            noise = basis.TransposeTimes(baseline);

        Matrix covariance;
        if (given is not null)
        {
            covariance = basis.TransposeTimes(given.Times(basis));
        }
        else if (noise.ColumnCount >= LeastBaselineSamples && noise.Energy() > 0)
        {
            (covariance, double amount) = Shrinkage.Estimate(noise);
            origin = Invariant($"{noise.ColumnCount:N0} baseline samples, shrunk by {amount:0.####}");
        }
        else
        {
            double[] variances = (data.Scatter() / data.ColumnCount).Eigen().Values;
            int seen = Math.Min(data.RowCount, data.ColumnCount),
                strong = Math.Min(mostSources, seen / 3);
            (covariance, origin) = (
                Dense.Identity(data.RowCount) * Math.Max(0, variances.Skip(strong).Sum() / (data.RowCount - strong)),
                "estimated from the data"
            );
            warnings.Add(
                $"With no usable baseline and no covariance, the noise was estimated from the data itself, as white noise at the level left by its {strong} strongest components. Give `Baseline` or `Noise` for a better model."
            );
        }

        var (values, vectors) = covariance.Eigen();
        int rank = given is null ? values.Length : SignalSpace.InvertibleRank(values);

        // The quietest directions of real noise are fine spatial detail, which a head model gets most wrong,
        // so none is trusted more than the median one. White noise is untouched by this.
        double floor = Math.Max(
            values[rank / 2],
            given is null ? NoiseFloor * NoiseFloor * data.Energy() / data.RowCount / data.ColumnCount : 0
        );
        if (rank < 4 || !(values[0] + floor > 0))
            throw new InputException(
                given is null
                    ? "Nothing is left of the data after the average reference: every channel is the same. Check how the file was exported."
                    : $"The noise covariance has rank {rank}, too low to place a dipole. Compute it from more samples, or leave it out to use the baseline."
            );
        var whitener = new Whitener(
            basis.Times(vectors.ColumnRange(0, rank).ScaleColumns(i => 1 / Math.Sqrt(Math.Max(values[i], floor)))),
            origin
        );
        if (baseline.ColumnCount >= LeastBaselineSamples)
            whitener.Examine(
                average,
                given is null ? null : values.Take(rank).Average(value => Math.Min(1, value / floor)),
                warnings
            );
        return whitener;
    }

    public Matrix Apply(Matrix channelsByColumns) => Transposed.TransposeTimes(channelsByColumns);

    /// <summary>Drops the directions that interpolation or ICA emptied, where there are enough samples to see them.</summary>
    private static Matrix WithinData(Matrix basis, Matrix samples)
    {
        var (values, vectors) = basis.TransposeTimes(samples.Scatter().Times(basis)).Eigen();
        int rank = SignalSpace.Rank(values);
        return rank < values.Length && rank >= LeastRecordedRank && 2 * rank < samples.ColumnCount
            ? basis.Times(vectors.ColumnRange(0, rank))
            : basis;
    }

    /// <summary>Measures the baseline's redundancy, and compares its whitened variance with what a given covariance promises.</summary>
    private void Examine(Average average, double? expected, ICollection<string> warnings)
    {
        Matrix[] whitened = [.. average.Baselines.Select(Apply)];
        double variance = Autocovariance(whitened, 0);
        if (!(variance > 0))
            return;
        if (variance / expected is < 0.4 or > 2.5)
            warnings.Add(
                Invariant(
                    $"The whitened baseline has a variance of {variance / expected:G3}, where 1 is expected. The covariance may be of other data, another number of trials or other units, and sources may be misplaced."
                )
            );

        // The noise's power at low frequencies, from the main lobe of its autocorrelation.
        for (
            int lag = 1;
            lag < Math.Min(whitened[0].ColumnCount / 2, 200)
                && Autocovariance(whitened, lag) / variance is > 0.1 and var correlation;
            lag++
        )
            Redundancy += 2 * correlation;
    }

    private static double Autocovariance(Matrix[] pieces, int lag) =>
        pieces
            .Where(piece => piece.ColumnCount > lag)
            .Sum(piece =>
                Dense.Dot(piece.AsColumnMajorArray().AsSpan(lag * piece.RowCount), piece.AsColumnMajorArray())
            ) / pieces.Sum(piece => (double)piece.RowCount * piece.ColumnCount);
}
