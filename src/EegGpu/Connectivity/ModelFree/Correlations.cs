using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Kernels.Surrogates;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>The correlation of each pair at its best lag, and its test.</summary>
internal sealed class Correlations
{
    private readonly LinkSignals signals;
    private readonly Job job;
    private readonly int mostLag;
    private readonly Overlap[][] blocks;

    // The runs as [time, signal], with an energy of 1 in each signal.
    private readonly Matrix[] courses;

    public Correlations(LinkSignals signals, Job job)
    {
        this.signals = signals;
        this.job = job;
        mostLag = (int)Math.Round(job.Options.MaxLag * signals.Rate);
        blocks = Blocks.InTime(signals);
        var band = job.Options.Selection.ParsedBand;
        var runs = band is null ? signals.Runs : AnalyticSignal.Of(signals, band, job.Threads).Real;
        courses = UnitCourses.Of(runs);
    }

    /// <returns>The measure, and the seconds by which each target follows.</returns>
    public (Measured Measured, NdArray<double> Lags) Run()
    {
        var sums = new Matrix[mostLag + 1];
        job.Threads.For(sums.Length, lag => sums[lag] = Sum(blocks.SelectMany(parts => parts), lag));

        int count = signals.Count;
        var values = new double[count * count];
        var lags = new double[count * count];
        for (int pair = 0; pair < values.Length; pair++)
        {
            var (source, target) = Math.DivRem(pair, count);
            double SumAt(int lag) => lag >= 0 ? sums[lag][source, target] : sums[-lag][target, source];
            int best = Enumerable.Range(-mostLag, 2 * mostLag + 1).MaxBy(lag => Math.Abs(SumAt(lag)));
            values[pair] = SumAt(best);
            lags[pair] = best / signals.Rate;
        }

        return (Measured.OfPairs(Measure.Correlation, values, Test()), new NdArray<double>(lags, count, count));
    }

    /// <summary>The lags stand for times, so each surrogate is taken at its own best lag too.</summary>
    private double[]? Test()
    {
        var grid = new LinkGrid(signals.Count, InBand: [true], Times: 2 * mostLag + 1);
        var flips = new SignFlips(grid, blocks.Length, dependence: 1 / signals.FreeShare, job);
        return flips.Run([Statistic.SquaredSize], (time, _) => TermsAt(time - mostLag)).FirstOrDefault()?.Links;
    }

    private PairTerms[] TermsAt(int lag)
    {
        var terms = new Matrix[blocks.Length];
        job.Threads.For(blocks.Length, block => terms[block] = Sum(blocks[block], Math.Abs(lag)));
        return [.. terms.Select(term => new PairTerms(lag >= 0 ? term : term.Transposed()))];
    }

    /// <summary>[earlier signal, later signal].</summary>
    private Matrix Sum(IEnumerable<Overlap> parts, int lag)
    {
        job.Cancellation.ThrowIfCancellationRequested();
        var sum = Dense.Zeros(signals.Count, signals.Count);
        foreach (var part in parts)
        {
            var course = courses[part.Index];
            int first = (int)part.Skipped;
            int length = Math.Min(part.Length, course.RowCount - first - lag);
            if (length > 0)
                Dense.AddProducts(sum, course, first, course, first + lag, length);
        }

        return sum;
    }
}
