using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>
/// Lim's graphs (2017, 3.7): in each short segment, the strongest correlations among the active signals.
/// </summary>
internal static class ZeroLagGraphs
{
    public const int SegmentLength = 20;

    // An electrode is active in a segment if it passes this. Sources have no such scale, so all count.
    private const double ActiveVolts = 20e-6;

    // Keeps a constant signal from dividing by zero.
    private const double TinyEnergy = 1e-300;

    // The first of these that some correlation passes is the segment's threshold.
    private static readonly double[] Thresholds = [0.9, 0.8, 0.7];

    /// <summary>
    /// Each trial has its own graphs, and a value is their mean. A link's strength is the share of all graphs that have
    /// it.
    /// </summary>
    /// <returns>The graphs, and the middle of each one's segment.</returns>
    public static (Measured Graphs, double[] Times) Of(LinkSignals signals, Job job)
    {
        int[] starts = [.. SegmentStarts(signals)];
        if (starts.Length == 0)
        {
            throw new InputException(
                $"The zero-lag graph needs a segment of {SegmentLength} samples. Choose a longer span."
            );
        }

        Matrix[] courses = [.. signals.Runs.Courses()];
        double gate = signals.AreSources ? 0 : ActiveVolts;
        var grid = new LinkGrid(signals.Count, InBand: [true], starts.Length);
        var cells = new float[grid.Cells];
        var linked = new int[grid.Pairs];
        job.Threads.For(starts.Length, AddSegment);

        var values = new NdArray<float>(grid.Arrange(cells, axes: 4).Storage, grid.Signals, grid.Signals, grid.Times);
        double[] shares = Array.ConvertAll(linked, graphs => (double)graphs / starts.Length / courses.Length);
        double[] sampleTimes = signals.Times();
        double toMiddle = (SegmentLength - 1) / 2.0 / signals.Rate;
        return (
            new Measured(Measure.ZeroLag, values, shares),
            [.. starts.Select(first => sampleTimes[first] + toMiddle)]
        );

        void AddSegment(int segment)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            foreach (var course in courses)
            {
                double[] graph = Graph(course.ColumnRange(starts[segment], SegmentLength), gate);
                foreach (int pair in Enumerable.Range(0, graph.Length).Where(pair => graph[pair] > 0))
                {
                    cells[grid.PlaneAt(segment, frequency: 0) + pair] += (float)(graph[pair] / courses.Length);
                    Interlocked.Increment(ref linked[pair]);
                }
            }
        }
    }

    /// <summary>No segment spans a gap.</summary>
    private static IEnumerable<int> SegmentStarts(LinkSignals signals)
    {
        int before = 0;
        foreach (int length in signals.TimelineLengths)
        {
            for (int first = 0; first + SegmentLength <= length; first += SegmentLength)
                yield return before + first;
            before += length;
        }
    }

    /// <summary>
    /// [signal, signal] of a segment [signal, time], which is centred in place. Other pairs are zero.
    /// </summary>
    private static double[] Graph(Matrix segment, double gate)
    {
        bool[] active = [.. segment.EnumerateRows().Select(row => row.AbsoluteMaximum() > gate)];
        segment.CentreRows();
        var products = segment.Scatter();
        double Correlation(int i, int j) => products[i, j] / Math.Sqrt(products[i, i] * products[j, j] + TinyEnergy);
        var correlations = Matrix.Build.Dense(active.Length, active.Length, (i, j) =>
            i != j && active[i] && active[j] ? Correlation(i, j) : 0
        );

        double[] all = correlations.AsColumnMajorArray();
        double best = all.Max();
        double threshold = Thresholds.FirstOrDefault(candidate => best > candidate, Thresholds[^1]);
        return [.. all.Select(correlation => correlation > threshold ? correlation : 0)];
    }
}
