using System.Diagnostics;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Localization;
using EegGpu.Resampling;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class LocalizeCommand : CliCommand
{
    private const double CheckpointSeconds = 60;

    private static readonly LocalizationOptions Defaults = new();

    private readonly InputOptions input;
    private readonly Option<int?> particles;
    private readonly Option<string?> resampling;
    private readonly Option<bool> resume;
    private readonly Option<double?> interval,
        snr;
    private readonly Option<LocalizationMethod?> method;
    private readonly LocalizationArguments model;
    private readonly DeviceOptions devices;

    public LocalizeCommand()
        : base("localize", "Find the dipoles behind a recording.", OutputUse.Optional)
    {
        method = this.Choice<LocalizationMethod>("--method", "How sources are found.", Defaults.Method);
        snr = this.Number("--snr", "RATIO", "Regularizes the minimum norm and sLORETA.", Defaults.Snr);
        particles = this.Count("--particles", "The size of the population.", Defaults.Particles);
        resampling = this.Text(
            "--resampling",
            "NAME",
            $"One of {string.Join(", ", ResamplingScheme.Names)}. [default: {Defaults.Resampling}]"
        );
        resume = this.Flag("--resume", "Go on from the checkpoint beside the output.");
        interval = this.Number("--checkpoint-interval", "S", "The time between checkpoints.", CheckpointSeconds);
        model = new LocalizationArguments(this);
        input = new InputOptions(this);
        devices = new DeviceOptions(this);
    }

    public static string CheckpointOf(string output) => $"{output}.checkpoint";

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        var options = ReadOptions(call);
        var checkpoint = Checkpoint(call);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var clock = Stopwatch.StartNew();
        LocalizationResult result;
        try
        {
            result = call.WithProgress(progress =>
                Localizer.Localize(recording, options, device, checkpoint, progress, call.Cancellation)
            );
        }
        catch (OperationCanceledException) when (checkpoint is { Exists: true })
        {
            throw new StoppedException(
                $"Stopped before the end. The run is saved in {checkpoint.Name}; repeat the command with --resume to go on."
            );
        }

        call.NoteDevice();
        Describe(call.Summary, result, clock.Elapsed.TotalSeconds);
        call.Save(() => LocalizationStore.Build(result), result.Options);
        checkpoint?.Delete();
    }

    private LocalizationOptions ReadOptions(Invocation call) =>
        model.Read(call) with
        {
            Method = call.Get(method) ?? Defaults.Method,
            Snr = call.Get(snr) ?? Defaults.Snr,
            Particles = call.Get(particles) ?? Defaults.Particles,
            Resampling = call.Get(resampling) is { } name ? ResamplingScheme.Parse(name) : Defaults.Resampling,
            Seed = devices.Seed(call),
        };

    private CheckpointFile? Checkpoint(Invocation call)
    {
        Require.InRange(call.Get(interval), 0, 1e7, option: "CheckpointInterval");
        if (call.Output is null)
            return call.Get(resume)
                ? throw new InputException(
                    "--resume needs -o, since the checkpoint lies beside the output. Repeat the stopped command, with --resume added."
                )
                : null;
        var checkpoint = new CheckpointFile(
            CheckpointOf(call.Output),
            TimeSpan.FromSeconds(call.Get(interval) ?? CheckpointSeconds),
            call.Get(resume)
        );
        if (checkpoint.Exists && !call.Get(resume) && !call.Overwrite)
            throw new InputException(
                $"{checkpoint.Name} holds an unfinished run. Add --resume to go on with it, or --overwrite to start afresh."
            );
        if (!checkpoint.Exists && call.Get(resume))
            call.Summary.Line($"There is no checkpoint {checkpoint.Name}, so the run starts from the beginning.");
        return checkpoint;
    }

    private static void Describe(Summary summary, LocalizationResult result, double seconds)
    {
        var (problem, times) = (result.Problem, result.Times);
        string trials = problem.Average.Trials > 1 ? $", the average of {problem.Average.Trials} trials" : "";
        summary.Warnings.AddRange(result.Warnings);
        summary
            .Fact(
                "Data",
                $"{problem.Electrodes.Length} channels of rank {problem.Whitener.Rank}, {times[0] * 1e3:0.#} to {times[^1] * 1e3:0.#} ms ({times.Count:N0} samples){trials}"
            )
            .Fact("Head", problem.Head.Description)
            .Fact("Noise", problem.Whitener.Origin)
            .Values(
                new
                {
                    channels = problem.Electrodes.Length,
                    rank = problem.Whitener.Rank,
                    samples = times.Count,
                    trials = problem.Average.Trials,
                    seconds,
                }
            );
        if (result.Filter is { } filter)
            summary
                .Fact(
                    "Filter",
                    $"{result.Options.Particles:N0} particles, {result.Options.Resampling} resampling, {seconds:F1} s"
                )
                .Values(
                    new
                    {
                        particles = result.Options.Particles,
                        log_evidence = filter.LogEvidence,
                        filter_positions = filter.Positions,
                    }
                );

        var sources = result
            .Sources.Select(source =>
            {
                int peak = Enumerable.Range(0, times.Count).MaxBy(time => Math.Abs(source.Waveform[time]));
                return new
                {
                    position = source.Position,
                    uncertainty = source.Uncertainty,
                    orientation = source.Orientation,
                    peak_moment = source.Waveform[peak],
                    peak_time = times[peak],
                    power = source.Power,
                };
            })
            .ToArray();
        summary.Values(new { variance_explained = result.VarianceExplained, sources });
        if (sources.Length == 0)
        {
            summary.Line().Line("No source stands out from the noise.");
            return;
        }

        summary.Table(
            ["Source", "Position x, y, z (mm)", "± (mm)", "Peak (nA m)", "At (ms)", "Power"],
            sources.Select(
                (source, i) =>
                    new[]
                    {
                        $"{i + 1}",
                        Summary.Millimetres(source.position),
                        double.IsNaN(source.uncertainty) ? "-" : $"{source.uncertainty * 1e3:F1}",
                        $"{source.peak_moment * 1e9:F1}",
                        $"{source.peak_time * 1e3:F0}",
                        $"{source.power * 100:F0}%",
                    }
            )
        );
        summary.Line(
            $"Variance explained: {result.VarianceExplained * 100:F1}% of the whitened data. ± covers noise, not errors of the head model."
        );
    }
}
