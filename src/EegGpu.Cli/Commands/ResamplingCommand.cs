using System.Globalization;
using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Compute;
using EegGpu.Diagnostics;
using EegGpu.Formats.Text;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Simulation;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ResamplingCommand : CliCommand
{
    // Veeramalla's tables 4.3 to 4.5, and the size of the threshold sweep in figure 4.15.
    private const int SweepParticles = 20_000;
    private static readonly int[] PaperParticles = [10_000, 20_000, 50_000, 100_000];

    private readonly Option<string[]?> schemes;
    private readonly Option<int[]?> particles;
    private readonly Option<int?> repeats;
    private readonly Option<string?> weights,
        csv;
    private readonly Option<double[]?> spreads;
    private readonly LocalizationArguments model;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

    public ResamplingCommand()
        : base("resampling", "Compare resampling schemes: in the filter, or on weights alone.", OutputUse.Optional)
    {
        schemes = this.Texts(
            "--schemes",
            "NAME",
            $"From {string.Join(", ", ResamplingScheme.Names)}; 'thresholds' is the nine partial-stratified pairs. [default: all]"
        );
        particles = this.Counts("--particles", "The sizes to compare. [default: 10000,20000,50000,100000]");
        repeats = this.Count(
            "--repeats",
            "Repeats, with seeds that the schemes share. [default: 5 in the filter, 20 on weights]"
        );
        weights = this.Text("--weights", "FILE", "Resample these weights, one number a line, without the filter.");
        spreads = this.Numbers("--spreads", "SD", "Resample log-normal weights of these spreads, without the filter.");
        csv = this.Text("--csv", "FILE", "Where to save the table. [default: beside the output]");
        model = new LocalizationArguments(this);
        input = new InputOptions(
            this,
            "A recording to filter. [default: a simulation of Veeramalla's four dipoles]",
            optional: true
        );
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        if (
            new object?[] { input.Path(call), call.Get(weights), call.Get(spreads) }.Count(given => given is not null)
            > 1
        )
            throw new InputException(
                "A recording, --weights and --spreads each choose what is resampled. Give only one of them."
            );
        if (call.Get(weights) is not null && call.Get(particles) is not null)
            throw new InputException("--weights sets the number of particles itself. Leave --particles out.");
        if (call.Get(schemes) is [] || call.Get(particles) is [] || call.Get(spreads) is [])
            throw new InputException("--schemes, --particles and --spreads each need at least one value.");
        string? table = call.SideOutput(call.Get(csv), ".csv");
        using var device = devices.Open(call);
        var (study, options) =
            call.Get(weights) is null && call.Get(spreads) is null ? InFilter(call, device) : OnWeights(call, device);

        call.NoteDevice();
        Describe(call, study);
        call.Save(() => StudyStore.Build(study), options);
        call.SaveBeside(table, path =>
            CsvFile.Write(
                path,
                call.Overwrite,
                StudyStore.Headings(study),
                study.Rows.Select(row => StudyStore.Cells(study, row))
            )
        );
    }

    private static ResamplingScheme[] Parse(IEnumerable<string> names) =>
        [
            .. names
                .SelectMany(name =>
                    name switch
                    {
                        "all" => ResamplingScheme.Names,
                        "thresholds" => Enumerable.Range(1, 9).Select(pair => $"partial-stratified:t{pair}"),
                        _ => [name],
                    }
                )
                .Select(ResamplingScheme.Parse)
                .DistinctBy(scheme => scheme.Name),
        ];

    private static void Describe(Invocation call, Study study)
    {
        bool hasSpread = study.Rows.Any(row => !double.IsNaN(row.Spread));
        call.Summary.Warnings.AddRange(study.Warnings);
        call.Summary.Table(
                [
                    "Scheme",
                    "Particles",
                    .. hasSpread ? ["Spread"] : Array.Empty<string>(),
                    .. study.Metrics.Select(metric => metric.Heading),
                ],
                study.Rows.Select(row =>
                    (string[])
                        [
                            row.Scheme,
                            $"{row.Particles:N0}",
                            .. hasSpread ? [$"{row.Spread}"] : Array.Empty<string>(),
                            .. study.Metrics.Select(metric =>
                                Number(row[metric].Mean, metric)
                                + (double.IsNaN(row[metric].Margin) ? "" : $" ± {Number(row[metric].Margin, metric)}")
                            ),
                        ]
                )
            )
            .Line("± is the 95% confidence interval of the mean over repeats.");
        foreach (string verdict in StudyStore.Verdicts(study))
            call.Summary.Line(verdict);
        call.Summary.Values(
            new
            {
                mode = study.Mode,
                rows = study.Rows.Select(row => new JsonObject(
                    StudyStore
                        .Headings(study)
                        .Zip(StudyStore.Cells(study, row), (key, cell) =>
                            KeyValuePair.Create(key, OptionsJson.Value(cell))
                        )
                )),
                rankings = study.Rankings(),
            }
        );

        static string Number(double value, Metric metric) =>
            double.IsNaN(value) ? "-" : (value * metric.Scale).ToString(metric.Format, CultureInfo.InvariantCulture);
    }

    private (Study, object) OnWeights(Invocation call, Device device)
    {
        string? file = call.Get(weights);
        double[]? logs = file is null ? null : WeightsFile.ReadLogs(file, call.Summary.Warnings);
        call.NoteInput(file is null ? [] : [file], new { weights = file });
        var study = new WeightStudy(
            Parse(call.Get(schemes) ?? ["all"]),
            logs is null ? [.. (call.Get(particles) ?? PaperParticles).Distinct()] : [logs.Length],
            call.Get(spreads) ?? [],
            call.Get(repeats) ?? 20,
            devices.Seed(call)
        )
        {
            LogWeights = logs,
        };
        return (call.WithProgress(progress => study.Run(device, progress, call.Cancellation)), study);
    }

    private (Study, object) InFilter(Invocation call, Device device)
    {
        var chosen = Parse(call.Get(schemes) ?? ["all"]);
        int[] sizes = [.. (call.Get(particles) ?? PaperParticles).Distinct()];
        var cases = sizes.SelectMany(size => chosen.Select(scheme => (scheme, size))).ToList();
        if (call.Get(schemes) is null && call.Get(particles) is null)
            cases.AddRange(Parse(["thresholds"]).Select(scheme => (scheme, SweepParticles)));

        var options = model.Read(call) with { Seed = devices.Seed(call) };
        using var recording = input.Path(call) is null ? null : input.Open(call);
        if (recording is null)
            options = options with
            {
                Selection = options.Selection with
                {
                    From = options.Selection.From ?? 0,
                    To = options.Selection.To ?? 0.2,
                },
            };
        var study = new FilterStudy(options, call.Get(repeats) ?? 5, cases);
        call.NoteOptions(
            new
            {
                schemes = cases.Select(one => one.scheme).Distinct(),
                particles = sizes,
                resampling = (string?)null,
            }
        );
        return (
            call.WithProgress(progress =>
                study.Run(
                    repeat => recording ?? new DipoleSimulation { Seed = options.Seed + repeat }.Run(),
                    device,
                    progress,
                    call.Cancellation
                )
            ),
            study
        );
    }
}
