using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>
/// Finds the sampling step and the pauses from a time stamp on each sample, in the stamps' own unit. Stamps may be
/// exact, rounded to a whole second, or those of the packets in which a wireless headset's samples arrived.
/// </summary>
internal sealed class SampleTimes
{
    // The first steps, in so many parts, show what kind of stamps these are. Choices.
    private const int StepsExamined = 1 << 14;
    private const int Parts = 8;

    // Stamps are even if all but this share of their steps lie within these multiples of the median. Choices.
    private const double MostOddShare = 0.04;
    private const double ShortestEven = 0.5;
    private const double LongestEven = 1.6;

    // A pause is longer than so many even steps, ticks of a coarse clock, or usual waits for a packet. Choices.
    private const double PauseSteps = 3.5;
    private const double PauseTicks = 1.5;
    private const double PausePackets = 3;

    // Samples that are stamped as they are unpacked come at most this many seconds apart in bursts, which fill less
    // than this share of the time. Trials with pauses between them are slower or fuller. Choices.
    private const double LongestBurstStep = 2.5e-4;
    private const double MostBurstShare = 0.05;
    private const int FewestBursts = 4;

    private const int BlockLength = 4096;

    private readonly SampleSource source;
    private readonly int row;
    private readonly long count;
    private readonly double[] block = new double[BlockLength];
    private long blockStart = -1;

    /// <param name="source">Holds the stamps, which are finite.</param>
    /// <param name="row">Their channel in it.</param>
    /// <param name="count">How many there are; two or more.</param>
    /// <param name="secondsPerUnit">The stamps' unit, as far as it is known. It only helps to tell packets.</param>
    public SampleTimes(SampleSource source, int row, long count, double secondsPerUnit = 1)
    {
        (this.source, this.row, this.count) = (source, row, count);
        double[] firstSteps = [.. Enumerable.Range(1, (int)Math.Min(count - 1, StepsExamined)).Select(i => StepTo(i))];
        double shortestPause = ShortestPause(firstSteps, secondsPerUnit);
        long[] waits = [.. Samples().Where(sample => StepTo(sample) > shortestPause)];
        double roughStep = (this[count - 1] - this[0] - waits.Sum(StepTo)) / (count - 1 - waits.Length);
        Pauses = [.. waits.Where(sample => Lasts(sample, roughStep))];

        var pauses = Pauses.ToHashSet();
        foreach (long sample in Samples().Where(sample => !pauses.Contains(sample)))
        {
            LongestStep = Math.Max(LongestStep, StepTo(sample));
            if (StepTo(sample) < Backward.Step)
                Backward = (sample, StepTo(sample));
        }

        (Step, Span) = Measure(hasRepeats: firstSteps.Median() == 0);
    }

    /// <summary>The mean step, without the pauses. It is not above zero if the stamps do not advance.</summary>
    public double Step { get; }

    /// <summary>The time that it was measured over.</summary>
    public double Span { get; }

    public double LongestStep { get; }

    /// <summary>The longest step back, and the sample that it leads to; zeros if there is none.</summary>
    public (long Sample, double Step) Backward { get; }

    /// <summary>The first sample after each.</summary>
    public long[] Pauses { get; }

    public double this[long sample]
    {
        get
        {
            long start = sample / BlockLength * BlockLength;
            if (start != blockStart)
                source.Read(0, [row], start, (int)Math.Min(BlockLength, count - start), block);
            blockStart = start;
            return block[sample - start];
        }
    }

    /// <summary>Whether the median step is only that within a packet.</summary>
    private static bool AreBursts(double[] steps, double median, double secondsPerUnit)
    {
        if (!(median > 0 && median * secondsPerUnit < LongestBurstStep))
            return false;
        double[] waits = [.. steps.Where(step => step > median / MostBurstShare)];
        if (waits.Length < FewestBursts)
            return false;
        double burst = median * steps.Length / waits.Length;
        return burst < MostBurstShare * waits.Median();
    }

    private static double ShortestPause(double[] steps, double secondsPerUnit)
    {
        double median = steps.Median();
        int odd = steps.Count(step => step < ShortestEven * median || step > LongestEven * median);
        bool areEven = median > 0 && odd <= Math.Max(1, MostOddShare * steps.Length);
        if (areEven && !AreBursts(steps, median, secondsPerUnit))
            return PauseSteps * median;

        double[] waits = [.. steps.Chunk(steps.Length / Parts + 1).Select(part => part.Max()).Where(step => step > 0)];
        if (waits.Length == 0)
            return double.PositiveInfinity;
        double usualWait = waits.Order().ElementAt((waits.Length - 1) / 2);
        bool areTicks = median == 0 && steps.All(step => step == 0 || step > ShortestEven * usualWait);
        return usualWait * (areTicks && usualWait > PauseSteps * steps.Average() ? PauseTicks : PausePackets);
    }

    private IEnumerable<long> Samples()
    {
        for (long sample = 1; sample < count; sample++)
            yield return sample;
    }

    /// <summary>The earlier stamp is read first, so that a pass never goes back to the block before.</summary>
    private double StepTo(long sample)
    {
        double before = this[sample - 1];
        return this[sample] - before;
    }

    /// <summary>After a late packet the stamps catch up, and after a pause they do not.</summary>
    private bool Lasts(long sample, double step)
    {
        double wait = StepTo(sample);
        long reach = (long)Math.Clamp(2 * wait / step, 1, count);
        long first = Math.Max(0, sample - 1 - reach);
        long last = Math.Min(count - 1, sample + reach);
        return this[last] - this[first] - (last - first) * step > wait / 2;
    }

    /// <summary>
    /// The least-squares slope, pooled over the stretches. Where stamps repeat, only the samples at which they change
    /// are known to be near their stamps.
    /// </summary>
    private (double Step, double Span) Measure(bool hasRepeats)
    {
        var (moment, spread, span) = (0.0, 0.0, 0.0);
        foreach (var (start, end) in Pauses.Prepend(0).Zip(Pauses.Append(count)))
        {
            var (points, sumX, sumY, sumXX, sumXY) = (0.0, 0.0, 0.0, 0.0, 0.0);
            double origin = this[start];
            for (long sample = start; sample < end; sample++)
            {
                if (hasRepeats && (sample == start || StepTo(sample) == 0))
                    continue;
                var (x, y) = (sample - (start + end) / 2.0, this[sample] - origin);
                (points, sumX, sumY, sumXX, sumXY) = (points + 1, sumX + x, sumY + y, sumXX + x * x, sumXY + x * y);
            }

            moment += sumXY - sumX * sumY / Math.Max(1, points);
            spread += sumXX - sumX * sumX / Math.Max(1, points);
            span += this[end - 1] - origin;
        }

        return (spread > 0 ? moment / spread : span / (count - 1 - Pauses.Length), span);
    }
}
