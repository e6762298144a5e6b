using System.Diagnostics;
using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Connectivity;
using EegGpu.Localization;
using EegGpu.Recordings;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ConnectivityCommand : CliCommand
{
    private const int LinksShown = 12;
    private const int LinksInJson = 1000;

    private static readonly ConnectivityOptions Defaults = new();

    private readonly Option<Measure[]?> measures;
    private readonly Option<string?> order;
    private readonly Option<int?> maxOrder;
    private readonly Option<bool> pairwise;
    private readonly Option<bool> subtractEvoked;
    private readonly Option<bool> keepEvoked;
    private readonly Option<Safeguard?> timeReversal;
    private readonly Option<Safeguard?> leakageCorrection;
    private readonly Option<double?> maxLag;
    private readonly Option<Adaptation?> adaptive;
    private readonly Option<double?> memory;
    private readonly Option<double?> sensorNoise;
    private readonly Option<int?> timePoints;
    private readonly Option<int?> frequencies;
    private readonly Option<int?> surrogates;
    private readonly Option<double?> falseDiscoveries;
    private readonly Option<string?> projected;
    private readonly Option<string?> csv;
    private readonly Option<string?> graph;
    private readonly SelectionArguments selection;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public ConnectivityCommand()
        : base("connectivity", "Measure who drives whom, among channels or sources.", OutputUse.Optional)
    {
        measures = this.Choices<Measure>(
            "--measure",
            "By default granger and pdc; dtf with kalman; pdc and gopdc with dekf."
        );
        order = this.Text("--order", "N|aic|bic", $"The lags of the autoregression. [default: {Defaults.Order}]");
        maxOrder = this.Count("--max-order", "The highest order that aic and bic try.", Defaults.MaxOrder);
        pairwise = this.Flag("--pairwise", "Granger causality of each pair alone, not given the other signals.");
        subtractEvoked = this.Flag(
            "--subtract-evoked",
            "Take the evoked response out of the zero-lag graphs too, as for every other measure."
        );
        keepEvoked = this.Flag("--keep-evoked", "Leave the evoked response in. No link is then called significant.");
        timeReversal = this.Choice<Safeguard>(
            "--time-reversal",
            "Require a model's link to be stronger than with time reversed. [default: auto]"
        );
        leakageCorrection = this.Choice<Safeguard>(
            "--leakage-correction",
            "Discount what signals share without a lag. [default: auto, for sources and placed electrodes]"
        );
        maxLag = this.Number("--max-lag", "S", "How far the correlation looks for its best lag.", Defaults.MaxLag);
        adaptive = this.Choice<Adaptation>("--adaptive", "Let the model change over time.");
        memory = this.Number(
            "--memory",
            "S",
            "Roughly how long an adaptive model remembers. [default: 1, or 0.1 with trials]"
        );
        sensorNoise = this.Number(
            "--sensor-noise",
            "SHARE",
            "The noise variance that dekf assumes, as a share of the innovations'.",
            Defaults.SensorNoise
        );
        timePoints = this.Count(
            "--time-points",
            "The times at which an adaptive model is measured.",
            Defaults.TimePoints
        );
        frequencies = this.Count(
            "--frequencies",
            "The frequencies at which it is, across the band.",
            Defaults.Frequencies
        );
        surrogates = this.Count("--surrogates", "Test links against this many draws of chance.", Defaults.Surrogates);
        falseDiscoveries = this.Number("--fdr", "SHARE", "The false-discovery rate.", Defaults.Fdr);
        projected = this.Text(
            "--recording",
            "FILE",
            "Project this recording onto the sources. [default: the trials that they were found in]"
        );
        csv = this.Text("--csv", "FILE", "Save every link as a table.");
        graph = this.Text("--graphml", "FILE", "Save the first measure's links for Gephi or NodeXL.");
        selection = new SelectionArguments(this, "Average the spectra over a band", contrasts: true);
        input = new InputArguments(this, "A recording, or a result of localize.");
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        var options = ReadOptions(call);
        string? table = call.SideOutput(call.Get(csv));
        string? network = call.SideOutput(call.Get(graph));
        var sources = ReadSources(call);
        using var recording = OpenRecording(call, sources);
        using var device = devices.Open(call);

        var clock = Stopwatch.StartNew();
        var result = call.WithProgress(Analyze);
        call.Summary.Value("seconds", clock.Elapsed.TotalSeconds);
        call.NoteDevice(device);
        DescribeSignals(call.Summary, result);
        call.NoteResult(result);
        DescribeLinks(call.Summary, result);
        call.Save(result);
        call.SaveBeside(table, path => Export.Csv(path, result, call.Overwrite));
        call.SaveBeside(network, path => Export.GraphMl(path, result, call.Overwrite));

        ConnectivityResult Analyze(IProgress<WorkProgress>? progress) =>
            sources is null
                ? LinkAnalyzer.BetweenChannels(recording!, options, device, progress, call.Cancellation)
                : LinkAnalyzer.BetweenSources(sources, recording, options, device, progress, call.Cancellation);
    }

    private static void DescribeSignals(Summary summary, ConnectivityResult result)
    {
        var coverage = result.Coverage!;
        string signals = $"{result.Names.Count} {(result.AreSources ? "sources" : "channels")}";
        string trials = coverage.Trials.Count > 0 ? $"{Wording.Count(coverage.Trials.Count, "trial")} of " : "";
        summary.Fact("Signals", $"{signals}, {trials}{coverage.Samples:N0} samples at {coverage.SampleRate:0.###} Hz");
        if (result.Provenance.Contrast is var (first, second))
            summary.Fact("Contrast", $"each link is its strength in '{first}' less that in '{second}'");
        if (result.Model is { } model)
        {
            string checks = $"spectral radius {model.SpectralRadius:F3}, whiteness p = {model.WhitenessPValue:G2}";
            string rate = model.SampleRate < coverage.SampleRate ? $" at {model.SampleRate:0.#} Hz" : "";
            summary.Fact("Model", $"order {model.Order}{rate}, {checks}");
        }

        summary
            .Value("names", result.Names)
            .Value("trials", coverage.Trials.Count)
            .Value("order", result.Model?.Order)
            .Value("spectral_radius", result.Model?.SpectralRadius)
            .Value("whiteness_p", result.Model?.WhitenessPValue);
    }

    /// <summary>The significant links, or all if they were not tested.</summary>
    private static void DescribeLinks(Summary summary, ConnectivityResult result)
    {
        List<JsonObject> listed = [];
        foreach (var measure in result.Measures)
        {
            Link[] links = [.. measure.Links.Where(link => link.IsSignificant != false && link.Strength != 0)];
            string strongest = links.Length > LinksShown ? $"; the strongest {LinksShown}" : "";
            string verdict = Verdict(measure, links.Length, result.Options.Fdr);
            summary.Line().Line($"{Wording.Name(measure.Measure)}: {verdict}{strongest}");
            foreach (var link in links.Take(LinksShown))
                summary.Line(Describe(link, result.Names, measure.IsDirected));
            listed.AddRange(links.Take(LinksInJson).Select(link => ToJson(link, result.Names, measure.Measure)));
        }

        summary.Line().Value("links", listed);
    }

    private static string Verdict(MeasureResult measure, int links, double falseDiscoveryRate)
    {
        if (!measure.IsTested)
            return measure.Measure == Measure.ZeroLag ? "not tested" : "not tested (add --surrogates)";
        int withheld = measure.Links.Count(link => link.IsWithheld);
        string others = withheld > 0 ? $", and {withheld} withheld (see the warnings)" : "";
        return $"{Wording.Count(links, "significant link")} at a false-discovery rate of {falseDiscoveryRate}{others}";
    }

    private static string Describe(Link link, IReadOnlyList<string> names, bool isDirected)
    {
        string pair = $"{names[link.Source]} {(isDirected ? "->" : "--")} {names[link.Target]}";
        string test = double.IsNaN(link.PValue) ? "" : $"  p = {link.PValue:G2}";
        return $"  {pair, -24}{link.Strength, 8:F3}{test}";
    }

    private static JsonObject ToJson(Link link, IReadOnlyList<string> names, Measure measure) =>
        Json.Object(
            ("measure", measure),
            ("source", names[link.Source]),
            ("target", names[link.Target]),
            ("strength", link.Strength),
            ("p", link.PValue),
            ("significant", link.IsSignificant)
        );

    /// <summary>Null if the input is a recording.</summary>
    private LocalizationResult? ReadSources(Invocation call)
    {
        string path = input.Path(call)!;
        if (ResultFile.Holds<LocalizationResult>(path))
        {
            if (input.LaterRuns(call).Length > 0)
                throw new InputException(
                    $"{path} holds sources, which cannot be pooled. Pool the runs in 'localize', or use 'group'."
                );
            call.Outputs.Protect([path]);
            return ResultFile.Read<LocalizationResult>(path);
        }

        if (call.Get(projected) is not null)
            throw new InputException(
                "--recording is projected onto sources, so the input must be a result of localize."
            );
        return null;
    }

    /// <summary>Null for sources whose own waveforms are long enough to use.</summary>
    private Recording? OpenRecording(Invocation call, LocalizationResult? sources)
    {
        if (sources is null || call.Get(projected) is not null)
            return input.Open(call, call.Get(projected));
        bool needsTrials = sources is { Fit.Trials: > 1, Sources.Count: > 1 };
        return needsTrials ? InputArguments.Noted(call, ResultFile.OpenInput(sources, call.KnownRecordings)) : null;
    }

    private ConnectivityOptions ReadOptions(Invocation call) =>
        new()
        {
            Selection = selection.Read(call),
            Measures = call.Get(measures),
            Order = call.Get(order) ?? Defaults.Order,
            MaxOrder = call.Get(maxOrder) ?? Defaults.MaxOrder,
            Pairwise = call.Get(pairwise),
            SubtractEvoked = call.Get(subtractEvoked),
            KeepEvoked = call.Get(keepEvoked),
            TimeReversal = call.Get(timeReversal) ?? Defaults.TimeReversal,
            LeakageCorrection = call.Get(leakageCorrection) ?? Defaults.LeakageCorrection,
            MaxLag = call.Get(maxLag) ?? Defaults.MaxLag,
            Adaptive = call.Get(adaptive),
            Memory = call.Get(memory),
            SensorNoise = call.Get(sensorNoise) ?? Defaults.SensorNoise,
            TimePoints = call.Get(timePoints) ?? Defaults.TimePoints,
            Frequencies = call.Get(frequencies) ?? Defaults.Frequencies,
            Surrogates = call.Get(surrogates) ?? Defaults.Surrogates,
            Fdr = call.Get(falseDiscoveries) ?? Defaults.Fdr,
            Seed = devices.Seed(call),
            SameTrials = call.Get(projected) is null,
        };
}
