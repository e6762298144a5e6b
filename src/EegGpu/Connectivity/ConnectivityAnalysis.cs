using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Connectivity;

/// <summary>The measures of some signals, with their axes.</summary>
internal sealed record Findings(
    IReadOnlyList<MeasureResult> Measures,
    double[] Frequencies,
    double[] Times,
    Autoregression? Model
)
{
    public NdArray<double>? Lags { get; init; }
}

/// <summary>
/// Checks that the signals can bear the measures asked for, fits any model, and has each measure made.
/// </summary>
internal sealed class ConnectivityAnalysis
{
    private const double MostResultBytes = 2e9;
    private const double SegmentSeconds = 1;

    // The coherence of one segment is always 1, and that of two says little.
    private const int LeastSegments = 3;

    private readonly LinkSignals signals;
    private readonly ConnectivityOptions options;
    private readonly Device device;
    private readonly List<string> warnings;
    private readonly Welch welch;
    private readonly FrequencyBand band;

    public ConnectivityAnalysis(LinkSignals signals, ConnectivityOptions options, Device device, List<string> warnings)
    {
        this.signals = signals;
        this.options = options;
        this.device = device;
        this.warnings = warnings;
        welch = Welch.For(signals.Pieces, signals.Rate, SegmentSeconds);
        band = options.Selection.ParsedBand ?? new FrequencyBand("all", 0, signals.Rate / 2);
        RequireBandInSpectrum();
        RequireRoom();
        RequireSegments();
    }

    public Findings Run(IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        var threads = device.Threads;
        int correlationLags = FixedMeasures.MostLag(options, signals.Rate);
        var fit = options.Wanted.Any(measure => measure.IsDirected())
            ? new ModelFit(signals, options, correlationLags, threads, warnings)
            : null;
        WarnOfFewSurrogates();
        if (options.Adaptive is not null)
        {
            var adaptive = new AdaptiveMeasures(signals, fit!.Model, options, band, device);
            var tracked = adaptive.Run(progress, cancellation);
            return new Findings(tracked, adaptive.Frequencies, adaptive.Times, fit.Summary);
        }

        var (graphs, times) = options.Wanted.Contains(Measure.ZeroLag) ? ZeroLagGraphs.Of(signals) : (null, []);
        var products = fit?.Products ?? new LaggedProducts(signals.Pieces, correlationLags, threads);
        var fixedLinks = new FixedLinks(signals, options, welch, band, threads);
        var others = fixedLinks.Run(products, fit?.Model, progress, cancellation);
        MeasureResult[] measures =
        [
            .. options.Wanted.Select(measure => measure == Measure.ZeroLag ? graphs! : others[measure]),
        ];
        return new Findings(measures, welch.Frequencies, times, fit?.Summary)
        {
            Lags = BestLags(products, correlationLags),
        };
    }

    private NdArray<double>? BestLags(LaggedProducts products, int mostLag)
    {
        if (!options.Wanted.Contains(Measure.Correlation))
            return null;
        int[] lags = Undirected.Correlation(products, mostLag).Lags;
        return new NdArray<double>([.. lags.Select(lag => lag / signals.Rate)], signals.Count, signals.Count);
    }

    private void RequireBandInSpectrum()
    {
        double highest = signals.Rate / 2;
        if (band.High <= highest && welch.Frequencies.Any(band.Holds))
            return;
        throw new InputException(
            Invariant($"The band from {band.Low} to {band.High} Hz is not within the spectrum, ")
                + Invariant($"which runs to {highest:0.#} Hz in steps of {welch.Frequencies[1]:0.##}. Choose another.")
        );
    }

    private void RequireRoom()
    {
        double valuesPerPair = options.Wanted.Sum(ValuesPerPair);
        int copies = options.Surrogates > 0 ? 2 : 1;
        double bytes = (double)sizeof(float) * signals.Count * signals.Count * copies * valuesPerPair;
        if (bytes > MostResultBytes)
        {
            throw new InputException(
                $"The result would take {Wording.Bytes(bytes)}, above the limit of 2 GB. "
                    + "Use fewer `Channels`, `TimePoints` or `Frequencies`, or a shorter span."
            );
        }
    }

    private double ValuesPerPair(Measure measure)
    {
        int samples = signals.Times.Length;
        if (options.Adaptive is not null)
            return (double)options.Frequencies * Math.Min(options.TimePoints, samples);
        return measure == Measure.ZeroLag ? samples / ZeroLagGraphs.SegmentLength : welch.Frequencies.Length;
    }

    private void RequireSegments()
    {
        bool needsSegments = options.Wanted.Any(measure => measure is Measure.Coherence or Measure.ImaginaryCoherence);
        if (needsSegments && welch.Transforms(signals.Pieces, 0).Count < LeastSegments)
        {
            string remedy =
                signals.Trials.BadSamples > 0
                    ? "The spans marked as bad leave too little between them: use another span, or add `KeepBad`."
                    : "Use a longer span, or trials with `Event`.";
            throw new InputException(
                $"Coherence is an average over segments of about a second, and there are fewer than three. {remedy}"
            );
        }
    }

    /// <summary>
    /// With too few, the false-discovery rate cannot pass even as many links as join the signals in a tree.
    /// </summary>
    private void WarnOfFewSurrogates()
    {
        double smallestP = 1.0 / (options.Surrogates + 1);
        double reach = options.Fdr * (options.Surrogates + 1);
        if (options.Surrogates == 0 || reach >= signals.Count - 1)
            return;
        warnings.Add(
            Invariant($"With {options.Surrogates} surrogates no p-value is under {smallestP:G2}, so links are ")
                + Invariant($"significant only if at least {Math.Ceiling(100 / reach)}% of them are. ")
                + "Use more `Surrogates`."
        );
    }
}
