using EegGpu.Connectivity.ModelFree;
using EegGpu.Connectivity.Models;
using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Verdicts;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Connectivity;

/// <summary>The measures of some signals, with their axes.</summary>
internal sealed record Findings(double[] Frequencies)
{
    public IReadOnlyList<MeasureResult> Measures { get; init; } = [];

    public double[] Times { get; init; } = [];

    public Autoregression? Model { get; init; }

    public NdArray<double>? Lags { get; init; }
}

/// <summary>Checks that the signals can bear the measures asked for, and has each made and judged.</summary>
internal sealed class ConnectivityAnalysis
{
    private const double MostResultBytes = 2e9;
    private const double SegmentSeconds = 1;

    // The coherence of one segment is always 1, and that of two says little.
    private const int LeastSegments = 3;

    private readonly LinkSignals signals;
    private readonly Job job;
    private readonly Welch welch;
    private readonly FrequencyBand band;
    private readonly double? upperEdge;
    private readonly List<Measured> measured = [];
    private Findings findings;

    public ConnectivityAnalysis(LinkSignals signals, Job job)
    {
        this.signals = signals;
        this.job = job;
        welch = Welch.For(signals.TimelineLengths.Max(), signals.Rate, SegmentSeconds);
        band = Options.Selection.ParsedBand ?? new FrequencyBand("all", 0, signals.Rate / 2);
        findings = new Findings(welch.Frequencies);
        RequireBandInSpectrum();
        RequireRoom();
        RequireSegments();
        upperEdge = Passband.UpperEdge(signals, job.Threads);
    }

    private ConnectivityOptions Options => job.Options;

    private PhaseLinks Phases => field ??= new PhaseLinks(signals, welch, LinkBand.Bins(welch.Frequencies), job);

    private LinkBand LinkBand => field ??= new LinkBand(band.Low, HighestJudged, FindMains());

    /// <summary>Above a low-pass lies only what leaks from below, which no test allows for.</summary>
    private double HighestJudged =>
        upperEdge is { } edge && edge > band.Low + 2 * welch.Frequencies[1] ? Math.Min(edge, band.High) : band.High;

    /// <summary>Signals with places are on one head, where each holds something of the others.</summary>
    private bool CorrectsLeakage =>
        Options.LeakageCorrection.Applies(isNeeded: signals.Trials.Positions.Any(place => double.IsFinite(place.X)));

    public Findings Run()
    {
        var fit = Options.Wanted.Any(measure => measure.NeedsModel())
            ? new ModelFit(signals, upperEdge, LinkBand.Mains, job)
            : null;
        WarnOfFewSurrogates();
        if (Confounds.OfContinuousData(signals.Trials) is { } events)
            job.Warn(events);
        if (fit is not null)
            MeasureModel(fit);
        foreach (var measure in Options.Wanted.Where(measure => !measure.NeedsModel()))
            measured.Add(LessLeakage(MeasureWithoutModel(measure)));

        var judge = new LinkJudge(signals, fit, job);
        var inOrder = Options.Wanted.Select(measure => measured.Single(made => made.Measure == measure));
        return findings with { Measures = [.. inOrder.Select(judge.Judge)] };
    }

    private void MeasureModel(ModelFit fit)
    {
        var links = new DirectedLinks(fit, LinkBand, welch.Frequencies, job);
        measured.AddRange(links.Run());
        findings = findings with { Frequencies = links.Frequencies, Times = links.Times, Model = fit.Summary };
    }

    private Measured MeasureWithoutModel(Measure measure)
    {
        switch (measure)
        {
            case Measure.Correlation:
                var (correlations, lags) = new Correlations(signals, job).Run();
                findings = findings with { Lags = lags };
                return correlations;
            case Measure.ZeroLag:
                // These graphs describe the response itself, so it stays in unless the user takes it out.
                var (graphs, times) = ZeroLagGraphs.Of(Options.SubtractEvoked ? signals : signals.WithEvoked(), job);
                findings = findings with { Times = times };
                return graphs;
            case Measure.Envelope:
                return new Envelopes(signals, band, job).Run(CorrectsLeakage);
            default:
                return Phases.Of(measure);
        }
    }

    /// <summary>Leakage is instantaneous, so a link must also have a part that lags.</summary>
    private Measured LessLeakage(Measured plain)
    {
        if (!plain.Measure.IsMadeByLeakage() || plain.LinkPValues is null || !CorrectsLeakage)
            return plain;
        job.Warn(
            "Signals from one head leak into each other, which alone gives them correlation, coherence and phase "
                + "locking. So a link is called significant only if its imaginary coherence is too; "
                + "`LeakageCorrection` sets this."
        );
        return plain.AlsoRequiring(Phases.OfLag!.Links);
    }

    private double[] FindMains()
    {
        // Above a low-pass, its own ripples would look like lines.
        double[] lines =
        [
            .. MainsLines.In(signals, job.Threads).Where(hertz => upperEdge is null || hertz < upperEdge),
        ];
        if (lines.Length > 0)
        {
            string hertz = Wording.List([.. lines.Select(line => Invariant($"{line}"))]);
            job.Warn(
                $"The signals share the hum of the mains at {hertz} Hz, which would link them all. It is taken out "
                    + "before a model is fitted, and no link is judged on the frequencies near it."
            );
        }

        return lines;
    }

    private void RequireBandInSpectrum()
    {
        // A slope needs two frequencies.
        int leastBins = job.Wants(Measure.Psi) ? 2 : 1;
        double highest = signals.Rate / 2;
        if (band.High <= highest && welch.Frequencies.Count(band.Holds) >= leastBins)
            return;
        string fault = band.High <= highest && leastBins > 1 ? "holds under two frequencies of" : "is not within";
        throw new InputException(
            Invariant($"The band from {band.Low} to {band.High} Hz {fault} the spectrum, ")
                + Invariant($"which runs to {highest:0.#} Hz in steps of {welch.Frequencies[1]:0.##}. Choose another.")
        );
    }

    private void RequireRoom()
    {
        double valuesPerPair = Options.Wanted.Sum(ValuesPerPair);
        int copies = Options.Surrogates > 0 ? 2 : 1;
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
        int samples = signals.TimelineLengths.Sum();
        if (Options.Adaptive is not null)
            return (double)Options.Frequencies * Math.Min(Options.TimePoints, samples);
        return measure == Measure.ZeroLag ? samples / ZeroLagGraphs.SegmentLength : welch.Frequencies.Length;
    }

    private void RequireSegments()
    {
        if (Options.Wanted.Any(measure => measure.NeedsSegments()) && welch.Segments(signals.Pieces) < LeastSegments)
        {
            string remedy =
                signals.Trials.BadSamples > 0
                    ? "The spans marked as bad leave too little between them: use another span, or add `KeepBad`."
                    : "Use a longer span, or trials with `Event`.";
            throw new InputException(
                "Coherence and the phase measures are averages over segments of about a second, "
                    + $"and there are fewer than three. {remedy}"
            );
        }
    }

    /// <summary>
    /// With too few, the false-discovery rate cannot pass even as many links as join the signals in a tree.
    /// </summary>
    private void WarnOfFewSurrogates()
    {
        double smallestP = 1.0 / (Options.Surrogates + 1);
        double reach = Options.Fdr * (Options.Surrogates + 1);
        if (Options.Surrogates == 0 || reach >= signals.Count - 1)
            return;
        job.Warnings.Add(
            Invariant($"With {Options.Surrogates} surrogates no p-value is under {smallestP:G2}, so links are ")
                + Invariant($"significant only if at least {Math.Ceiling(100 / reach)}% of them are. ")
                + "Use more `Surrogates`."
        );
    }
}
