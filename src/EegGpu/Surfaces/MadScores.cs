using System.Runtime.CompilerServices;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>
/// Turns volts into modified z scores, and under the amplitude rule gives an outlier the score of its nearest Delaunay
/// neighbour that is not one (Pothayath 2018, 2.1.2).
/// </summary>
internal sealed class MadScores
{
    // A median of this many samples is known to about 1% of the deviation.
    private const int MostSamples = 1 << 15;

    // The volts that stand in for a MAD of zero, where there is no other to borrow.
    private const double NoSpread = 1e-6;

    private readonly int[][] neighbours;
    private readonly FitOptions options;
    private readonly HostThreads threads;
    private readonly Spread[] channels = [];

    /// <param name="trials">Each channel's spread is taken from these.</param>
    /// <param name="neighbours">Of each channel, nearest first.</param>
    /// <param name="options">The axis and the limit.</param>
    /// <param name="threads">Do the work.</param>
    public MadScores(Trials trials, int[][] neighbours, FitOptions options, HostThreads threads)
    {
        this.neighbours = neighbours;
        this.options = options;
        this.threads = threads;
        if (options.Mad == MadAxis.Sensors)
            return;

        var own = SpreadsOverTime(trials);
        Unspread = [.. trials.Labels.Where((_, row) => own[row].Mad == 0)];
        double usual = own.Select(channel => channel.Mad).Where(mad => mad > 0).DefaultIfEmpty(NoSpread).Median();
        channels = Array.ConvertAll(own, channel => channel.Mad > 0 ? channel : channel with { Mad = usual });
    }

    /// <summary>Channels whose MAD is zero, which borrow the others' median one.</summary>
    public string[] Unspread { get; } = [];

    /// <summary>Scores volts [channel, sample] into the rows given.</summary>
    /// <returns>The way back to volts, and the outliers among the samples in <paramref name="counted"/>.</returns>
    public (Scaling Scaling, OutlierCounts Outliers) Score(double[] volts, int count, float[][] scores, Range counted)
    {
        var scaling = new Scaling(channels, options.Mad == MadAxis.Time ? null : SpreadsOverSensors(volts, count));
        var range = counted.GetOffsetAndLength(count);
        var byRow = new OutlierCounts[scores.Length];
        threads.For(scores.Length, row => byRow[row] = ScoreRow(volts, count, row, scaling, scores[row], range));
        return (scaling, new OutlierCounts(byRow.Sum(row => row.Replaced), byRow.Sum(row => row.Kept)));
    }

    private Spread[] SpreadsOverTime(Trials trials)
    {
        int rows = neighbours.Length;
        List<double[]> pieces = [];
        foreach (var stretch in trials.Spread(MostSamples))
        {
            pieces.Add(new double[stretch.Count * rows]);
            trials.Read(stretch, pieces[^1]);
        }

        var spreads = new Spread[rows];
        threads.For(rows, Measure);
        return spreads;

        void Measure(int row)
        {
            List<double> own = [];
            foreach (double[] piece in pieces)
                own.AddRange(piece.AsSpan(row * (piece.Length / rows), piece.Length / rows));
            spreads[row] = Spread.Of([.. own]);
        }
    }

    private Spread[] SpreadsOverSensors(double[] volts, int count)
    {
        var spreads = new Spread[count];
        threads.For(count, () => new double[neighbours.Length], Measure);
        return spreads;

        void Measure(int time, double[] sample)
        {
            for (int row = 0; row < sample.Length; row++)
                sample[row] = volts[row * count + time];
            var spread = Spread.Of(sample);
            spreads[time] = spread.Mad > 0 ? spread : spread with { Mad = NoSpread };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private OutlierCounts ScoreRow(
        double[] volts,
        int count,
        int row,
        Scaling scaling,
        float[] scores,
        (int First, int Length) counted
    )
    {
        double limit = options.OutlierRule == OutlierRule.Amplitude ? options.Outlier : double.PositiveInfinity;
        int replaced = 0;
        int kept = 0;
        for (int time = 0; time < count; time++)
        {
            double score = scaling.Score(row, time, volts[row * count + time]);
            if (Math.Abs(score) > limit)
            {
                double? calm = CalmNeighbour(volts, count, row, time, scaling);
                bool isCounted = time >= counted.First && time < counted.First + counted.Length;
                replaced += isCounted && calm is not null ? 1 : 0;
                kept += isCounted && calm is null ? 1 : 0;
                score = calm ?? score;
            }

            scores[time] = (float)score;
        }

        return new OutlierCounts(replaced, kept);
    }

    /// <summary>The score of the nearest neighbour that is no outlier; null if all are.</summary>
    private double? CalmNeighbour(double[] volts, int count, int row, int time, Scaling scaling)
    {
        foreach (int other in neighbours[row])
        {
            double score = scaling.Score(other, time, volts[other * count + time]);
            if (Math.Abs(score) <= options.Outlier)
                return score;
        }

        return null;
    }
}
