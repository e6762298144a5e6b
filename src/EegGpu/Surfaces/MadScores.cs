using System.Runtime.CompilerServices;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>A median and the median absolute deviation about it, scaled to a Gaussian's deviation.</summary>
internal readonly record struct Spread(double Median, double Mad)
{
    /// <summary>Reorders and overwrites the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Spread Of(double[] values)
    {
        double median = MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(values);
        foreach (ref double value in values.AsSpan())
            value = Math.Abs(value - median);
        return new Spread(median, 1.4826 * MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(values));
    }
}

/// <summary>Turns volts into modified z scores, and gives an outlier the score of its nearest Delaunay neighbour that is not one.</summary>
internal sealed class MadScores
{
    // A median of this many samples is known to about 1% of the deviation.
    private const int MostSamples = 1 << 15;

    private const double NoSpread = 1e-6;

    private readonly int[][] neighbours;
    private readonly SurfaceOptions options;
    private readonly Spread[] channels = [];
    private long replaced,
        stranded;

    public MadScores(Excerpt excerpt, int[][] neighbours, SurfaceOptions options)
    {
        (this.neighbours, this.options) = (neighbours, options);
        if (options.Mad == MadAxis.Sensors)
            return;
        var pieces = excerpt
            .Spread(MostSamples)
            .Select(piece =>
                (Count: (int)piece.Count, Values: new double[piece.Count * neighbours.Length], Stretch: piece)
            )
            .ToList();
        pieces.ForEach(piece => excerpt.Read(piece.Stretch, piece.Values));
        channels = new Spread[neighbours.Length];
        HostWork.For(channels.Length, row =>
        {
            List<double> own = [];
            pieces.ForEach(piece => own.AddRange(piece.Values.AsSpan(row * piece.Count, piece.Count)));
            channels[row] = Spread.Of([.. own]);
        });
        Unspread = [.. excerpt.Labels.Where((_, row) => channels[row].Mad == 0)];
        double usual = channels.Select(channel => channel.Mad).Where(mad => mad > 0).DefaultIfEmpty(NoSpread).Median();
        channels = Array.ConvertAll(channels, channel => channel.Mad > 0 ? channel : channel with { Mad = usual });
    }

    /// <summary>Channels whose MAD is zero, which borrow the others' median one.</summary>
    public string[] Unspread { get; } = [];

    public long Replaced => replaced;

    /// <summary>Outliers that were kept, since all their neighbours are outliers too: that is activity, not an impulse.</summary>
    public long Stranded => stranded;

    /// <summary>
    /// Scores [channel, sample] into the rows given. Only samples in <paramref name="counted"/> add to the counts.
    /// Returns the way back: the spread of a channel and sample.
    /// </summary>
    public Scaling Score(double[] volts, int count, float[][] scores, Range counted)
    {
        var scaling = new Scaling(channels, options.Mad == MadAxis.Time ? null : new Spread[count]);
        HostWork.For(
            scaling.Samples is null ? 0 : count,
            () => new double[scores.Length],
            (time, sample) =>
            {
                for (int row = 0; row < sample.Length; row++)
                    sample[row] = volts[row * count + time];
                scaling.Samples![time] =
                    Spread.Of(sample) is var spread && spread.Mad > 0 ? spread : spread with { Mad = NoSpread };
            }
        );
        HostWork.For(scores.Length, row =>
            ScoreRow(volts, count, row, scaling, scores[row], counted.GetOffsetAndLength(count))
        );
        return scaling;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreRow(
        double[] volts,
        int count,
        int row,
        Scaling scaling,
        float[] scores,
        (int First, int Length) counted
    )
    {
        var (outliers, kept, limit) = (0, 0, options.Outlier);
        for (int time = 0; time < count; time++)
        {
            double score = scaling.Score(row, time, volts[row * count + time]);
            if (Math.Abs(score) > limit)
            {
                foreach (int other in neighbours[row])
                    if (
                        scaling.Score(other, time, volts[other * count + time]) is var theirs
                        && Math.Abs(theirs) <= limit
                    )
                    {
                        score = theirs;
                        break;
                    }

                int counts = (uint)(time - counted.First) < counted.Length ? 1 : 0;
                (outliers, kept) = (outliers + counts, kept + (Math.Abs(score) > limit ? counts : 0));
            }

            scores[time] = (float)score;
        }

        Interlocked.Add(ref replaced, outliers - kept);
        Interlocked.Add(ref stranded, kept);
    }
}

/// <summary>The spreads of a block: each channel's, or where they are given, each sample's.</summary>
internal readonly record struct Scaling(Spread[] Channels, Spread[]? Samples)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Score(int row, int time, double volts) => (volts - At(row, time).Median) / At(row, time).Mad;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Volts(int row, int time, double score) => At(row, time).Median + score * At(row, time).Mad;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Spread At(int row, int time) => Samples is null ? Channels[row] : Samples[time];
}
