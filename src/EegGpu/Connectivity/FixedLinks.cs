using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Connectivity;

/// <summary>
/// Makes the measures that hold over all the time, and tests them. A measure is a list of planes, each
/// [source, target]: one for every frequency, or a single one.
/// </summary>
internal sealed class FixedLinks(
    LinkSignals signals,
    ConnectivityOptions options,
    Welch welch,
    FrequencyBand band,
    HostThreads threads
)
{
    private readonly Measure[] measures = [.. options.Wanted.Where(measure => measure != Measure.ZeroLag)];

    /// <summary>Planes as [source, target, plane], or as [source, target] where that axis is not wanted.</summary>
    public static NdArray<float> PlanesLast(double[][] planes, int signals, bool hasAxis)
    {
        var values = new float[planes.Length * signals * signals];
        for (int i = 0; i < values.Length; i++)
            values[i] = (float)planes[i % planes.Length][i / planes.Length];
        return new NdArray<float>(values, hasAxis ? [signals, signals, planes.Length] : [signals, signals]);
    }

    public Dictionary<Measure, MeasureResult> Run(
        LaggedProducts products,
        Mvar? model,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        var observed = new FixedMeasures(signals.Pieces, products, model, welch, signals.Rate, options, threads);
        bool hasSurrogates = options.Surrogates > 0 && measures.Length > 0;
        var tallies = hasSurrogates ? CountSurrogates(observed, model?.Order, progress, cancellation) : null;

        Dictionary<Measure, MeasureResult> results = [];
        foreach (var (i, measure) in measures.Index())
        {
            double[][] values = observed.Of(measure, asStatistic: false);
            double[][]? pValues = tallies?[i].PValues(options.Surrogates);
            if (pValues is null && measure == Measure.Granger)
            {
                double[] byFTest = Array.ConvertAll(values[0], value => model!.GrangerPValue(value, options.Pairwise));
                pValues = WithBandMean([byFTest]);
            }

            results[measure] = Describe(measure, values, pValues);
        }

        return results;
    }

    /// <summary>The last plane of the p-values is the band's, on which a link is judged.</summary>
    private MeasureResult Describe(Measure measure, double[][] values, double[][]? pValues)
    {
        bool hasFrequencies = values.Length > 1;
        var test = pValues is null ? null : LinkTest.Of(pValues[^1], signals.Count, measure.IsDirected(), options.Fdr);
        double[] strengths = WithBandMean(values)[^1];
        return new MeasureResult(measure, PlanesLast(values, signals.Count, hasFrequencies), strengths, test)
        {
            PValues = pValues is null ? null : PlanesLast(pValues[..^1], signals.Count, hasFrequencies),
        };
    }

    /// <summary>Each surrogate is measured, counted and dropped, so memory does not grow with their number.</summary>
    private Tally[] CountSurrogates(
        FixedMeasures observed,
        int? order,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        Tally[] tallies = [.. Statistics(observed).Select(planes => new Tally(planes))];
        var surrogates = new PhaseSurrogates(signals.Pieces, options.Seed);
        int lags = Math.Max(order ?? 0, FixedMeasures.MostLag(options, signals.Rate));
        int done = 0;
        threads.For(options.Surrogates, Count);
        return tallies;

        void Count(int index)
        {
            cancellation.ThrowIfCancellationRequested();
            var pieces = surrogates.Draw(index + 1);
            var products = new LaggedProducts(pieces, lags, HostThreads.One);
            var model = order is { } known ? new Mvar(products, known) : null;
            var surrogate = new FixedMeasures(pieces, products, model, welch, signals.Rate, options, HostThreads.One);
            var drawn = Statistics(surrogate);
            lock (tallies)
            {
                foreach (var (tally, planes) in tallies.Zip(drawn))
                    tally.Add(planes);
                done++;
                progress?.Report(new WorkProgress("Surrogates", done, options.Surrogates));
            }
        }
    }

    private double[][][] Statistics(FixedMeasures of) =>
        [.. measures.Select(measure => WithBandMean(of.Of(measure, asStatistic: true)))];

    /// <summary>The planes, and after them the mean of those within the band.</summary>
    private double[][] WithBandMean(double[][] planes)
    {
        double[] frequencies = welch.Frequencies;
        double[][] inside = planes.Length == 1 ? planes : [.. planes.Where((_, bin) => band.Holds(frequencies[bin]))];
        var mean = new double[planes[0].Length];
        foreach (double[] plane in inside)
            Dense.AddScaled(mean, plane, 1.0 / inside.Length);
        return [.. planes, mean];
    }

    /// <summary>How many surrogates have reached each observed value.</summary>
    private sealed class Tally(double[][] observed)
    {
        private readonly int[][] reached = [.. observed.Select(plane => new int[plane.Length])];

        public void Add(double[][] surrogate)
        {
            for (int plane = 0; plane < observed.Length; plane++)
            {
                for (int pair = 0; pair < observed[plane].Length; pair++)
                {
                    // A value that is not a number counts against the link.
                    bool fallsShort = surrogate[plane][pair] < observed[plane][pair];
                    reached[plane][pair] += fallsShort ? 0 : 1;
                }
            }
        }

        /// <summary>The data counts as one of the draws, so no p-value is zero.</summary>
        public double[][] PValues(int surrogates) =>
            [.. reached.Select(plane => Array.ConvertAll(plane, count => (count + 1.0) / (surrogates + 1)))];
    }
}
