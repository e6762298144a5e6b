using System.Diagnostics;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Connectivity;
using EegGpu.Recordings;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ConnectivityCommand : CliCommand
{
    private const int LinksShown = 12;

    private static readonly ConnectivityOptions Defaults = new();

    private readonly Option<Measure[]?> measures;
    private readonly Option<Adaptation?> adaptive;
    private readonly Option<string?> order,
        recording,
        csv,
        graph;
    private readonly Option<int?> maxOrder,
        surrogates,
        timePoints,
        frequencies;
    private readonly Option<double?> maxLag,
        memory,
        sensorNoise,
        falseDiscoveries;
    private readonly Option<bool> pairwise,
        subtractEvoked;
    private readonly SelectionOptions selection;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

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
        subtractEvoked = this.Flag("--subtract-evoked", "Take the average out of every trial first.");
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
        surrogates = this.Count(
            "--surrogates",
            "Test links against this many phase-randomized copies.",
            Defaults.Surrogates
        );
        falseDiscoveries = this.Number("--fdr", "SHARE", "The false-discovery rate.", Defaults.Fdr);
        recording = this.Text(
            "--recording",
            "FILE",
            "Project this recording onto the sources. [default: the one that they were found in]"
        );
        csv = this.Text("--csv", "FILE", "Save every link as a table.");
        graph = this.Text("--graphml", "FILE", "Save the first measure's links for Gephi or NodeXL.");
        selection = new SelectionOptions(this, "Average the spectra over a band");
        input = new InputOptions(this, "A recording, or a result of localize.");
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        string? table = call.SideOutput(call.Get(csv)),
            network = call.SideOutput(call.Get(graph));
        bool areSources = StoredSources.AreIn(input.Path(call)!);
        if (!areSources && call.Get(recording) is not null)
            throw new InputException(
                "--recording is projected onto sources, so the input must be a result of localize."
            );
        var (opened, stored) = areSources
            ? StoredSources.Open(input.Path(call)!, call.Get(recording), input.Read(call))
            : (input.Open(call), new Selection());
        using var signals = opened;
        if (areSources)
            call.NoteInput(
                signals.Files,
                new { input = Path.GetFullPath(input.Path(call)!), recording = call.Get(recording) }
            );
        var chosen = selection.Read(call);
        chosen = chosen.Event is null
            ? chosen with
            {
                Event = stored.Event,
                From = chosen.From ?? stored.From,
                To = chosen.To ?? stored.To,
            }
            : chosen;
        var options = new ConnectivityOptions
        {
            Selection = chosen,
            Measures =
            [
                .. (
                    call.Get(measures)
                    ?? call.Get(adaptive) switch
                    {
                        null => Defaults.Measures,
                        Adaptation.Kalman => [Measure.Dtf],
                        _ => [Measure.Pdc, Measure.Gopdc],
                    }
                ).Distinct(),
            ],
            Order = call.Get(order)?.ToLowerInvariant() ?? Defaults.Order,
            MaxOrder = call.Get(maxOrder) ?? Defaults.MaxOrder,
            Pairwise = call.Get(pairwise),
            SubtractEvoked = call.Get(subtractEvoked),
            MaxLag = call.Get(maxLag) ?? Defaults.MaxLag,
            Adaptive = call.Get(adaptive),
            Memory = call.Get(memory) ?? (chosen.Event is not null || signals.IsEpoched ? 0.1 : Defaults.Memory),
            SensorNoise = call.Get(sensorNoise) ?? Defaults.SensorNoise,
            TimePoints = call.Get(timePoints) ?? Defaults.TimePoints,
            Frequencies = call.Get(frequencies) ?? Defaults.Frequencies,
            Surrogates = call.Get(surrogates) ?? Defaults.Surrogates,
            Fdr = call.Get(falseDiscoveries) ?? Defaults.Fdr,
            Seed = devices.Seed(call),
        };
        using var device = devices.Open(call);
        long start = Stopwatch.GetTimestamp();
        var result = call.WithProgress(progress =>
            ConnectivityAnalysis.Run(signals, options, areSources, device, progress, call.Cancellation)
        );
        call.Summary.Values(new { seconds = Stopwatch.GetElapsedTime(start).TotalSeconds });
        call.NoteDevice();
        Describe(call.Summary, result, options);
        call.Save(() => ConnectivityStore.Build(result, options.Fdr), options);
        call.SaveBeside(table, path => ConnectivityStore.WriteCsv(path, call.Overwrite, result, options.Fdr));
        call.SaveBeside(network, path => ConnectivityStore.WriteGraph(path, call.Overwrite, result, options.Fdr));
    }

    private static void Describe(Summary summary, ConnectivityResult result, ConnectivityOptions options)
    {
        var signals = result.Signals;
        summary.Warnings.AddRange(result.Warnings);
        summary
            .Fact(
                "Signals",
                $"{signals.Count} {(signals.AreSources ? "sources" : "channels")}, {(signals.AreTrials ? $"{Wording.Count(signals.Pieces.Count, "trial")} of " : "")}{signals.Times.Length:N0} samples at {signals.Rate:0.###} Hz"
            )
            .Values(
                new
                {
                    names = signals.Names,
                    order = result.Model?.Order,
                    spectral_radius = result.SpectralRadius,
                    whiteness_p = result.WhitenessPValue,
                }
            );
        if (result.Model is { } model)
            summary.Fact(
                "Model",
                $"order {model.Order}, spectral radius {result.SpectralRadius:F3}, whiteness p = {result.WhitenessPValue:G2}"
            );
        var listed = result
            .Measures.Select(measure =>
                (
                    Measure: measure,
                    Links: measure
                        .Links(options.Fdr)
                        .Where(link => link.IsSignificant != false && link.Strength != 0)
                        .ToArray()
                )
            )
            .ToArray();
        foreach (var (measure, links) in listed)
        {
            string name = OptionsJson.Name(measure.Measure),
                shown = links.Length > LinksShown ? $"; the strongest {LinksShown}" : "";
            summary
                .Line()
                .Line(
                    measure.LinkPValues is null
                        ? $"{name}: not tested{(measure.Measure == Measure.ZeroLag ? "" : " (add --surrogates)")}{shown}"
                        : $"{name}: {Wording.Count(links.Length, "significant link")} at a false-discovery rate of {options.Fdr}{shown}"
                );
            foreach (var link in links.Take(LinksShown))
                summary.Line(
                    $"  {$"{signals.Names[link.Source]} {(measure.IsDirected ? "->" : "--")} {signals.Names[link.Target]}", -24}{link.Strength, 8:F3}{(double.IsNaN(link.PValue) ? "" : $"  p = {link.PValue:G2}")}"
                );
        }

        summary
            .Line()
            .Values(
                new
                {
                    links = listed.SelectMany(entry =>
                        entry
                            .Links.Take(1000)
                            .Select(link => new
                            {
                                entry.Measure.Measure,
                                source = signals.Names[link.Source],
                                target = signals.Names[link.Target],
                                link.Strength,
                                p = link.PValue,
                                significant = link.IsSignificant,
                            })
                    ),
                }
            );
    }
}
