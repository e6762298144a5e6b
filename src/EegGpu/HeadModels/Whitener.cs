using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.HeadModels;

/// <summary>
/// One matrix that gives data and lead field the same reference and projections, keeps only the true rank,
/// and scales the noise to independent components of variance 1.
/// </summary>
internal sealed class Whitener
{
    // A dipole's three fields would fit any fewer independent signals, wherever it lay.
    private const int LeastRank = 4;

    // Data of lower rank is a noiseless simulation, where the empty directions are information and must stay.
    private const int LeastRecordedRank = 8;

    // The noise is taken to be at least this share of the data's amplitude: no head model is more exact.
    private const double NoiseFloor = 3e-3;

    // A whitened baseline may be off by a factor of 2.5, either way, before the covariance is doubted.
    private const double LeastVarianceRatio = 0.4;
    private const double MostVarianceRatio = 2.5;

    // The main lobe of the noise's autocorrelation ends where it falls to this, or at this lag.
    private const double LeastCorrelation = 0.1;
    private const int LongestLag = 200;

    private Whitener(Matrix basis, Matrix transposed, string origin)
    {
        Basis = basis;
        Transposed = transposed;
        Origin = origin;
    }

    /// <summary>[channel, direction]: orthonormal, and all that the reference, projectors and rank leave.</summary>
    public Matrix Basis { get; }

    /// <summary>[direction, direction]; null if the noise was not given.</summary>
    public Matrix? GivenCovariance { get; private init; }

    /// <summary>[channel, component].</summary>
    public Matrix Transposed { get; }

    public int Rank => Transposed.ColumnCount;

    /// <summary>Where the noise came from, for people to read.</summary>
    public string Origin { get; }

    /// <summary>How many consecutive samples of the noise are worth one independent sample.</summary>
    public double Redundancy { get; private set; } = 1;

    /// <param name="average">The data and its baselines.</param>
    /// <param name="given">The covariance of the average's noise as [channel, channel], if it is known.</param>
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
        var baseline = Dense.JoinColumns(average.Data.RowCount, average.Baselines);
        var basis = BasisOf(average.Data, baseline, patterns);
        var data = basis.TransposeTimes(average.Data);
        var noise = given is null
            ? NoiseEstimate.Of(basis.TransposeTimes(baseline), data, mostSources, warnings)
            : new NoiseEstimate(basis.TransposeTimes(given.Times(basis)), origin);

        var (variances, directions) = noise.Covariance.Eigen();
        int rank = given is null ? variances.Length : SignalSpace.InvertibleRank(variances);

        // The quietest directions of real noise are fine spatial detail, which a head model gets most wrong,
        // so none is trusted more than the median one. White noise is untouched by this.
        double floor = Math.Max(variances[rank / 2], given is null ? ModelErrorVariance(data) : 0);
        if (rank < LeastRank || !(variances[0] + floor > 0))
            throw TooLittleNoise(rank, isGiven: given is not null);

        var kept = directions.ColumnRange(0, rank);
        var scaled = kept.ScaleColumns(i => 1 / Math.Sqrt(Math.Max(variances[i], floor)));
        var whitener = new Whitener(basis.Times(kept), basis.Times(scaled), noise.Origin)
        {
            GivenCovariance = given is null ? null : Matrix.Build.DenseDiagonal(rank, rank, i => variances[i]),
        };
        if (baseline.ColumnCount >= NoiseEstimate.LeastBaselineSamples)
        {
            // The directions that were raised to the floor whiten to less than 1.
            double? promised = given is null ? null : variances.Take(rank).Average(value => Math.Min(1, value / floor));
            whitener.Examine(average, promised, warnings);
        }

        return whitener;
    }

    /// <summary>The same directions, with another noise's whitening as [direction, component].</summary>
    public Whitener Rescaled(Matrix whitening, string origin) => new(Basis, Basis.Times(whitening), origin);

    /// <summary>Turns [channel, column] into [component, column].</summary>
    public Matrix Apply(Matrix channelsByColumns) => Transposed.TransposeTimes(channelsByColumns);

    /// <summary>The directions in which the data can vary, as orthonormal columns of [channel, direction].</summary>
    private static Matrix BasisOf(Matrix data, Matrix baseline, IEnumerable<double[]> patterns)
    {
        var basis = SignalSpace.Without(data.RowCount, patterns);
        if (basis.ColumnCount > 0)
            basis = WithinData(basis, Dense.JoinColumns(data.RowCount, [data, baseline]));
        if (basis.ColumnCount >= LeastRank)
            return basis;
        throw new InputException(
            $"The reference and projectors leave {basis.ColumnCount} independent signals, too few to place a dipole. "
                + "Use more channels."
        );
    }

    /// <summary>
    /// Drops the directions that interpolation or ICA emptied, where there are enough samples to see them.
    /// </summary>
    private static Matrix WithinData(Matrix basis, Matrix samples)
    {
        var (energies, directions) = basis.TransposeTimes(samples.Scatter().Times(basis)).Eigen();
        int rank = SignalSpace.Rank(energies);
        bool hasEmptyDirections = rank < energies.Length && rank >= LeastRecordedRank;
        bool hasEnoughSamples = 2 * rank < samples.ColumnCount;
        return hasEmptyDirections && hasEnoughSamples ? basis.Times(directions.ColumnRange(0, rank)) : basis;
    }

    private static double ModelErrorVariance(Matrix data) =>
        NoiseFloor * NoiseFloor * data.Energy() / data.RowCount / data.ColumnCount;

    private static InputException TooLittleNoise(int rank, bool isGiven)
    {
        if (isGiven)
        {
            return new InputException(
                $"The noise covariance has rank {rank}, too low to place a dipole. "
                    + "Compute it from more samples, or leave it out to use the baseline."
            );
        }

        return new InputException(
            "Nothing is left of the data after the average reference: every channel is the same. "
                + "Check how the file was exported."
        );
    }

    /// <summary>The noise's power at low frequencies, from the main lobe of its autocorrelation.</summary>
    private static double RedundancyOf(Matrix[] baselines, double variance)
    {
        int lags = Math.Min(baselines[0].ColumnCount / 2, LongestLag);
        double redundancy = 1;
        for (int lag = 1; lag < lags; lag++)
        {
            double correlation = Autocovariance(baselines, lag) / variance;
            if (!(correlation > LeastCorrelation))
                break;
            redundancy += 2 * correlation;
        }

        return redundancy;
    }

    /// <summary>Pooled over the components, and over pieces of [component, time].</summary>
    private static double Autocovariance(Matrix[] pieces, int lag)
    {
        double products = 0;
        foreach (var piece in pieces.Where(piece => piece.ColumnCount > lag))
        {
            double[] values = piece.AsColumnMajorArray();
            products += Dense.Dot(values.AsSpan(lag * piece.RowCount), values);
        }

        return products / pieces.Sum(piece => (double)piece.RowCount * piece.ColumnCount);
    }

    /// <summary>
    /// Measures the baseline's redundancy, and compares its whitened variance with what a given covariance promises.
    /// </summary>
    private void Examine(Average average, double? promised, ICollection<string> warnings)
    {
        Matrix[] whitened = [.. average.Baselines.Select(Apply)];
        double variance = Autocovariance(whitened, lag: 0);
        if (!(variance > 0))
            return;

        double? ratio = variance / promised;
        if (ratio is < LeastVarianceRatio or > MostVarianceRatio)
        {
            warnings.Add(
                Invariant($"The whitened baseline has a variance of {ratio:G3}, where 1 is expected. ")
                    + "The covariance may be of other data, another number of trials or other units, "
                    + "and sources may be misplaced."
            );
        }

        Redundancy = RedundancyOf(whitened, variance);
    }
}
