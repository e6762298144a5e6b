using System.Globalization;
using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity;

/// <summary>Measures who drives whom among a recording's channels.</summary>
internal sealed class ConnectivityAnalysis
{
    private const double LargestResult = 2e9,
        Gate = 20e-6;
    private const int EquationsPerCoefficient = 3;

    private readonly ConnectivityOptions options;
    private readonly LinkSignals signals;
    private readonly List<string> warnings;
    private readonly Welch welch;
    private readonly FrequencyBand band;

    private ConnectivityAnalysis(Recording recording, ConnectivityOptions options, bool areSources)
    {
        (this.options, warnings) = (options, [.. recording.Warnings]);
        Validate();
        signals = LinkSignals.Of(recording, options, areSources, warnings);
        welch = Welch.For(signals.Pieces, signals.Rate, seconds: 1);
        band = options.Selection.Band is { } name
            ? FrequencyBand.Parse(name)
            : new FrequencyBand("all", 0, signals.Rate / 2);
        if (band.High > signals.Rate / 2 || !welch.Frequencies.Any(InBand))
            throw new InputException(
                Invariant(
                    $"The band from {band.Low} to {band.High} Hz is not within the spectrum, which runs to {signals.Rate / 2:0.#} Hz in steps of {welch.Frequencies[1]:0.##}. Choose another."
                )
            );
    }

    private bool NeedsModel => options.Measures.Any(measure => measure is >= Measure.Granger and <= Measure.Gopdc);

    public static ConnectivityResult Run(
        Recording recording,
        ConnectivityOptions options,
        bool areSources,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) => new ConnectivityAnalysis(recording, options, areSources).Run(device, progress, cancellation);

    private bool InBand(double frequency) => frequency >= band.Low && frequency <= band.High;

    private void Validate()
    {
        Require.InRange(options.Measures.Count, 1, 9, option: "Measures");
        Require.InRange(options.MaxOrder, 1, 200);
        Require.InRange(options.MaxLag, 0, 10);
        Require.InRange(options.Surrogates, 0, 1_000_000);
        Require.InRange(options.Fdr, 1e-9, 1);
        Require.InRange(options.TimePoints, 1, 1_000_000);
        Require.InRange(options.Frequencies, 1, 4096);
        Require.Positive(options.Memory);
        Require.InRange(options.SensorNoise, 1e-6, 10);
        if (
            options.Adaptive is not null
            && options.Measures.Any(measure => measure is < Measure.Dtf or > Measure.Gopdc)
        )
            throw new InputException(
                "`Adaptive` gives dtf, pdc, gpdc and gopdc. Ask for the other measures in a run without it."
            );
    }

    private ConnectivityResult Run(Device device, IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        double bytes =
            4.0
            * signals.Count
            * signals.Count
            * (options.Surrogates > 0 ? 2 : 1)
            * options.Measures.Sum(measure =>
                options.Adaptive is not null
                    ? (double)options.Frequencies * Math.Min(options.TimePoints, signals.Times.Length)
                : measure == Measure.ZeroLag ? signals.Times.Length / Undirected.Segment
                : welch.Frequencies.Length
            );
        if (bytes > LargestResult)
            throw new InputException(
                $"The result would take {Wording.Bytes(bytes)}, above the limit of 2 GB. Use fewer `Channels`, `TimePoints` or `Frequencies`, or a shorter span."
            );
        if (
            options.Measures.Any(measure => measure is Measure.Coherence or Measure.ImaginaryCoherence)
            && welch.Transforms(signals.Pieces, 0).Count < 3
        )
            throw new InputException(
                "Coherence is an average over segments of about a second, and there are fewer than three. Use a longer span, or trials with `Event`."
            );
        var (products, model) = NeedsModel
            ? FitModel()
            : (new LaggedProducts(signals.Pieces, FixedMeasures.MostLag(options, signals.Rate), parallel: true), null);
        double[] checks = [double.NaN, double.NaN];
        HostWork.For(model is null ? 0 : 2, check =>
            checks[check] = check == 0 ? model!.SpectralRadius() : model!.WhitenessPValue()
        );
        var result = new ConnectivityResult(signals, [], welch.Frequencies, warnings)
        {
            Model = model,
            SpectralRadius = checks[0],
            WhitenessPValue = checks[1],
        };
        WarnOf(result);
        if (options.Adaptive is not null)
        {
            var adaptive = new AdaptiveMeasures(signals, model!, options, band.Low, band.High);
            return result with
            {
                Measures = adaptive.Run(device, progress, cancellation),
                Frequencies = adaptive.Frequencies,
                Times = adaptive.Times,
            };
        }

        var (graphs, times) = options.Measures.Contains(Measure.ZeroLag) ? ZeroLag() : (null, []);
        var measures = Fixed(products, model, progress, cancellation);
        return result with
        {
            Measures =
            [
                .. options.Measures.Select(measure =>
                    measure == Measure.ZeroLag ? graphs! : measures.First(one => one.Measure == measure)
                ),
            ],
            Times = times,
            Lags = options.Measures.Contains(Measure.Correlation)
                ?
                [
                    .. Undirected
                        .Correlation(products, FixedMeasures.MostLag(options, signals.Rate))
                        .Lags.Select(lag => lag / signals.Rate),
                ]
                : null,
        };
    }

    private (LaggedProducts, Mvar?) FitModel()
    {
        int? given =
            options.Order is "aic" or "bic" ? null
            : int.TryParse(options.Order, CultureInfo.InvariantCulture, out int number) && number is >= 1 and <= 200
                ? number
            : throw new InputException($"`Order` is '{options.Order}'. Give a number from 1 to 200, aic or bic.");
        int Equations(int order) => signals.Pieces.Sum(piece => Math.Max(0, piece.ColumnCount - order));
        int most = Enumerable
            .Range(1, 200)
            .LastOrDefault(order =>
                Equations(order) >= EquationsPerCoefficient * (order * signals.Count + 1)
                && order * signals.Count <= 8000
            );
        if ((given ?? 1) > most)
            throw new InputException(
                Invariant(
                    $"Order {given ?? 1} with {signals.Count} signals needs {EquationsPerCoefficient * ((given ?? 1) * signals.Count + 1):N0} samples, and there are {Equations(given ?? 1):N0}; the highest order that fits is {most}. Use more data, fewer `Channels` or a lower `Order`."
                )
            );
        int longest = given ?? Math.Min(most, options.MaxOrder);
        var products = new LaggedProducts(
            signals.Pieces,
            Math.Max(Mvar.LagsFor(longest), FixedMeasures.MostLag(options, signals.Rate)),
            parallel: true
        );
        var sums = products.Sums[0];
        int rank = SignalSpace.InvertibleRank(
            sums.MapIndexed((i, j, sum) => sum / Math.Sqrt(sums[i, i] * sums[j, j])).Eigen().Values
        );
        if (rank < signals.Count)
            throw new InputException(
                $"The {signals.Count} signals have a rank of only {rank}, as after an average reference, interpolation or ICA, so no model can tell them apart. Leave {signals.Count - rank} out with `Exclude`, or use the sources from 'localize'."
            );
        var model = new Mvar(products, longest);
        int order = given ?? model.BestOrder(options.Order == "bic");
        if (given is null && order == longest)
            warnings.Add(
                $"The best order is the highest that was tried, {order}. {(order == options.MaxOrder ? "Raise `MaxOrder`, or lower the rate with 'clean --resample'" : "There is too little data for a higher one")}."
            );
        return (products, order == longest ? model : new Mvar(products, order));
    }

    private void WarnOf(ConnectivityResult result)
    {
        if (NeedsModel && !signals.AreSources)
            warnings.Add(
                "These are sensors, and volume conduction mixes every source into each, which can make or reverse directed links. Run 'localize' first to get links between sources."
            );
        if (result.SpectralRadius >= 1)
            warnings.Add(
                Invariant(
                    $"The model is not stable (spectral radius {result.SpectralRadius:F3}), so its spectra are not reliable. Remove drift with 'clean --highpass', or lower `Order`."
                )
            );
        if (result.WhitenessPValue < 0.01 && options.Adaptive is null)
            warnings.Add(
                Invariant(
                    $"The residuals are not white (p = {result.WhitenessPValue:G2}), so the model misses some structure. Try a higher `Order`."
                )
            );
        if (options.Surrogates > 0 && options.Fdr * (options.Surrogates + 1) is var reach && reach < signals.Count - 1)
            warnings.Add(
                Invariant(
                    $"With {options.Surrogates} surrogates no p-value is under {1.0 / (options.Surrogates + 1):G2}, so links are significant only if at least {Math.Ceiling(100 / reach)}% of them are. Use more `Surrogates`."
                )
            );
    }

    private MeasureResult[] Fixed(
        LaggedProducts products,
        Mvar? model,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        Measure[] measures = [.. options.Measures.Where(measure => measure != Measure.ZeroLag)];
        var observed = new FixedMeasures(signals.Pieces, products, model, welch, signals.Rate, options);
        double[][][]? reached = null;
        if (options.Surrogates > 0 && measures.Length > 0)
        {
            // Each surrogate is counted and dropped. The last plane is the band's mean, on which a link is judged.
            double[][][] bars = [.. measures.Select(measure => WithBand(observed.Of(measure, asStatistic: true)))];
            reached = [.. bars.Select(planes => planes.Select(plane => new double[plane.Length]).ToArray())];
            var (surrogates, done) = (new PhaseSurrogates(signals.Pieces, options.Seed), 0);
            HostWork.For(options.Surrogates, number =>
            {
                cancellation.ThrowIfCancellationRequested();
                var pieces = surrogates.Draw(number + 1);
                var lagged = new LaggedProducts(
                    pieces,
                    Math.Max(model?.Order ?? 0, FixedMeasures.MostLag(options, signals.Rate)),
                    parallel: false
                );
                var drawn = new FixedMeasures(
                    pieces,
                    lagged,
                    model is null ? null : new Mvar(lagged, model.Order),
                    welch,
                    signals.Rate,
                    options
                );
                double[][][] statistics =
                [
                    .. measures.Select(measure => WithBand(drawn.Of(measure, asStatistic: true))),
                ];
                lock (reached)
                {
                    foreach (
                        var (counts, (values, bar)) in reached
                            .SelectMany(planes => planes)
                            .Zip(statistics.SelectMany(planes => planes).Zip(bars.SelectMany(planes => planes)))
                    )
                        for (int pair = 0; pair < counts.Length; pair++)
                            counts[pair] += values[pair] < bar[pair] ? 0 : 1;
                    progress?.Report(new WorkProgress("Surrogates", ++done, options.Surrogates));
                }
            });
        }

        return
        [
            .. measures.Select(
                (measure, i) =>
                {
                    double[][] values = observed.Of(measure, asStatistic: false);
                    double[][]? chances = reached
                        ?[i].Select(plane => Array.ConvertAll(plane, count => (count + 1) / (options.Surrogates + 1)))
                        .ToArray()
                        ?? (
                            measure == Measure.Granger
                                ? WithBand([
                                    Array.ConvertAll(values[0], value => model!.GrangerPValue(value, options.Pairwise)),
                                ])
                                : null
                        );
                    return Result(measure, values, values.Length > 1 ? "frequency" : null, WithBand(values)[^1]) with
                    {
                        PValues = chances is null ? null : PlanesLast(chances[..^1]),
                        LinkPValues = chances?[^1],
                    };
                }
            ),
        ];
    }

    private (MeasureResult?, double[]) ZeroLag()
    {
        var pieces = signals.AreTrials
            ? [signals.Pieces.Aggregate((sum, trial) => sum + trial) / signals.Pieces.Count]
            : signals.Pieces;
        List<double[]> graphs = [];
        List<double> times = [];
        for (int piece = 0, before = 0; piece < pieces.Count; before += pieces[piece++].ColumnCount)
        for (int first = 0; first + Undirected.Segment <= pieces[piece].ColumnCount; first += Undirected.Segment)
        {
            graphs.Add(
                Undirected.ZeroLagGraph(
                    pieces[piece].ColumnRange(first, Undirected.Segment),
                    signals.AreSources ? 0 : Gate
                )
            );
            times.Add(signals.Times[before + first] + (Undirected.Segment - 1) / 2.0 / signals.Rate);
        }

        return graphs.Count == 0
            ? throw new InputException(
                $"The zero-lag graph needs a segment of {Undirected.Segment} samples. Choose a longer span."
            )
            : (
                Result(
                    Measure.ZeroLag,
                    [.. graphs],
                    "time",
                    [.. graphs[0].Select((_, pair) => graphs.Average(graph => graph[pair] > 0 ? 1.0 : 0))]
                ),
                [.. times]
            );
    }

    private MeasureResult Result(Measure measure, double[][] planes, string? axis, double[] strengths) =>
        new(
            measure,
            axis is null ? [signals.Count, signals.Count] : [signals.Count, signals.Count, planes.Length],
            axis is null ? "source, target" : $"source, target, {axis}",
            PlanesLast(planes)
        )
        {
            Strengths = strengths,
        };

    private double[][] WithBand(double[][] planes)
    {
        double[][] inside =
            planes.Length == 1
                ? planes
                : [.. planes.Zip(welch.Frequencies).Where(pair => InBand(pair.Second)).Select(pair => pair.First)];
        var mean = new double[planes[0].Length];
        foreach (double[] plane in inside)
            Dense.AddScaled(mean, plane, 1.0 / inside.Length);
        return [.. planes, mean];
    }

    private static float[] PlanesLast(double[][] planes)
    {
        var values = new float[planes.Length * planes[0].Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = (float)planes[i % planes.Length][i / planes.Length];
        return values;
    }
}
