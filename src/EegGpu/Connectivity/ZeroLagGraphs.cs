using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Connectivity;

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

    /// <summary>The graphs of the average trial or of continuous data, and the middle of each one's segment.</summary>
    public static (MeasureResult? Graphs, double[] Times) Of(LinkSignals signals)
    {
        var pieces = signals.AreTrials ? [Trials.Mean(signals.Pieces, signals.Pieces.Count)] : signals.Pieces;
        double gate = signals.AreSources ? 0 : ActiveVolts;
        double toMiddle = (SegmentLength - 1) / 2.0 / signals.Rate;
        List<double[]> graphs = [];
        List<double> times = [];
        int before = 0;
        foreach (var piece in pieces)
        {
            for (int first = 0; first + SegmentLength <= piece.ColumnCount; first += SegmentLength)
            {
                graphs.Add(Graph(piece.ColumnRange(first, SegmentLength), gate));
                times.Add(signals.Times[before + first] + toMiddle);
            }

            before += piece.ColumnCount;
        }

        if (graphs.Count == 0)
        {
            throw new InputException(
                $"The zero-lag graph needs a segment of {SegmentLength} samples. Choose a longer span."
            );
        }

        double[] shareLinked = [.. graphs[0].Select((_, pair) => graphs.Average(graph => graph[pair] > 0 ? 1.0 : 0))];
        var values = FixedLinks.PlanesLast([.. graphs], signals.Count, hasAxis: true);
        return (new MeasureResult(Measure.ZeroLag, values, shareLinked, test: null), [.. times]);
    }

    /// <summary>
    /// [signal, signal] of a segment [signal, time], which is centred in place. Other pairs are zero.
    /// </summary>
    public static double[] Graph(Matrix segment, double gate)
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
