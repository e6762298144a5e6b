using System.Diagnostics;
using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Localization;
using EegGpu.Resampling;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class LocalizeCommand : CliCommand
{
    private const double UsualCheckpointSeconds = 60;
    private const double MostCheckpointSeconds = 1e7;

    private static readonly LocalizationOptions Defaults = new();

    private readonly Option<LocalizationMethod?> method;
    private readonly Option<double?> snr;
    private readonly Option<int?> particles;
    private readonly Option<double?> lag;
    private readonly Option<int?> samplerParticles;
    private readonly Option<string?> resampling;
    private readonly Option<bool> resume;
    private readonly Option<double?> interval;
    private readonly LocalizationArguments model;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public LocalizeCommand()
        : base("localize", "Find the dipoles behind a recording.", OutputUse.Optional)
    {
        string schemes = string.Join(", ", ResamplingScheme.Names);
        method = this.Choice<LocalizationMethod>("--method", "How sources are found.", Defaults.Method);
        snr = this.Number("--snr", "RATIO", "Regularizes the minimum norm and sLORETA.", Defaults.Snr);
        particles = this.Count(
            "--particles",
            $"The size of the filter's population. {LocalizationArguments.DefaultOf(options => options.Particles)}"
        );
        lag = this.Number("--lag", "S", "How far ahead the data corrects a track. [default: 0.1; bootstrap 0]");
        samplerParticles = this.Count(
            "--sampler-particles",
            "The particles that find the sources. [default: a hundredth of --particles, and at least 1000]"
        );
        resampling = this.Text("--resampling", "NAME", $"One of {schemes}. [default: {Defaults.Resampling}]");
        resume = this.Flag("--resume", "Go on from the checkpoint beside the output.");
        interval = this.Number("--checkpoint-interval", "S", "The time between checkpoints.", UsualCheckpointSeconds);
        model = new LocalizationArguments(this);
        input = new InputArguments(this);
        devices = new DeviceArguments(this);
    }

    public static string CheckpointOf(string output) => $"{output}.checkpoint";

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        string? checkpoint = call.Output is { } output ? CheckpointOf(output) : null;
        var options = ReadOptions(call) with { Checkpoint = PrepareCheckpoint(call, checkpoint) };
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var clock = Stopwatch.StartNew();
        LocalizationResult result;
        try
        {
            result = call.WithProgress(progress =>
                Localizer.Localize(recording, options, device, progress, call.Cancellation)
            );
        }
        catch (OperationCanceledException) when (File.Exists(checkpoint))
        {
            throw new StoppedException(
                $"Stopped before the end. The run is saved in {checkpoint}; repeat the command with --resume to go on."
            );
        }

        call.NoteDevice(device);
        DescribeRun(call.Summary, result, clock.Elapsed.TotalSeconds);
        call.NoteResult(result);
        DescribeSources(call.Summary, result);
        call.Save(result);
        if (checkpoint is not null)
            File.Delete(checkpoint);
    }

    private static void DescribeRun(Summary summary, LocalizationResult result, double seconds)
    {
        var fit = result.Fit;
        var times = result.Times;
        string span = $"{times[0] * 1e3:0.#} to {times[^1] * 1e3:0.#} ms ({times.Count:N0} samples)";
        string trials = fit.Trials > 1 ? $", the average of {fit.Trials} trials" : "";
        summary
            .Fact("Data", $"{fit.Channels.Count} channels of rank {fit.Rank}, {span}{trials}")
            .Fact("Head", fit.Head)
            .Fact("Noise", fit.Noise)
            .Value("channels", fit.Channels.Count)
            .Value("rank", fit.Rank)
            .Value("samples", times.Count)
            .Value("trials", fit.Trials)
            .Value("seconds", seconds);
        if (result.Filter is not { } filter)
            return;

        var options = result.Options;
        string kind = Wording.Name(options.Filter!.Value);
        double effective = filter.EffectiveSampleSize.Order().ElementAt(times.Count / 2);
        summary
            .Fact("Filter", $"{kind}, {options.Particles:N0} particles, {options.Resampling} resampling")
            .Fact(
                "Effective",
                $"{effective:N0} particles at the median sample, and {filter.EffectiveSampleSize.Min():N0} at the worst"
            )
            .Value("filter", options.Filter)
            .Value("median_ess", effective)
            .Value("particles", options.Particles)
            .Value("log_evidence", filter.LogEvidence)
            .Value("filter_positions", filter.Positions);
        if (result.Posterior is { } posterior)
            DescribePosterior(summary, posterior, seconds);
    }

    private static void DescribePosterior(Summary summary, SourcePosterior posterior, double seconds)
    {
        // What would print as 0% is left out.
        var likely = posterior.CountProbabilities.Index().Where(count => count.Item >= 0.005);
        summary
            .Fact("Posterior", $"{posterior.Particles:N0} particles, model error {posterior.ModelError * 100:0.0#}%")
            .Fact("Count", string.Join(", ", likely.Select(count => $"{count.Index} ({count.Item * 100:F0}%)")))
            .Fact("Time", $"{seconds:F1} s")
            .Value("count_probability", posterior.CountProbabilities)
            .Value("model_error", posterior.ModelError)
            .Value("sampler_particles", posterior.Particles);
    }

    private static void DescribeSources(Summary summary, LocalizationResult result)
    {
        var fit = result.Fit;
        summary.Value("variance_explained", result.VarianceExplained);
        summary.Value("residual_variance", fit.ResidualVariance);
        summary.Value("sources", result.Sources.Select(source => ToJson(source, result.Times)));
        if (result.Sources.Count == 0)
        {
            summary.Line().Line("No source stands out from the noise.");
            return;
        }

        string[] headings =
        [
            "Source",
            "Position x, y, z (mm)",
            "± (mm)",
            "Peak (nA m)",
            "At (ms)",
            "Power",
            "Probability",
        ];
        summary.Table(headings, result.Sources.Select((source, index) => Row(source, index, result.Times)));
        summary.Line($"Variance explained: {result.VarianceExplained * 100:F1}% of the whitened data.");
        summary.Line(
            $"Residual variance: {fit.ResidualVariance * 100:F1}% of the data itself, "
                + $"which is {fit.ResidualRms * 1e6:G3} of its {fit.DataRms * 1e6:G3} µV RMS."
        );
        if (result.Posterior is not null)
            summary.Line("± covers the noise and the usual error of such a head model.");
    }

    private static (double Moment, double Time) Peak(Source source, IReadOnlyList<double> times) =>
        source.Waveform.Zip(times).MaxBy(sample => Math.Abs(sample.First));

    private static string[] Row(Source source, int index, IReadOnlyList<double> times)
    {
        var (moment, time) = Peak(source, times);
        string error = double.IsNaN(source.Uncertainty) ? "-" : $"{source.Uncertainty * 1e3:F1}";
        return
        [
            $"{index + 1}",
            Summary.Millimetres(source.Position),
            error,
            $"{moment * 1e9:F1}",
            $"{time * 1e3:F0}",
            $"{source.Power * 100:F0}%",
            double.IsNaN(source.Probability) ? "-" : $"{source.Probability * 100:F0}%",
        ];
    }

    private static JsonObject ToJson(Source source, IReadOnlyList<double> times)
    {
        var (moment, time) = Peak(source, times);
        return Json.Object(
            ("position", source.Position),
            ("uncertainty", source.Uncertainty),
            ("orientation", source.Orientation),
            ("peak_moment", moment),
            ("peak_time", time),
            ("power", source.Power),
            ("probability", source.Probability)
        );
    }

    private LocalizationOptions ReadOptions(Invocation call)
    {
        var options = model.Read(call) with
        {
            Method = call.Get(method) ?? Defaults.Method,
            Snr = call.Get(snr) ?? Defaults.Snr,
            Lag = call.Get(lag),
            SamplerParticles = call.Get(samplerParticles),
            Resampling = call.Get(resampling) is { } name ? ResamplingScheme.Parse(name) : Defaults.Resampling,
            Seed = devices.Seed(call),
        };
        return call.Get(particles) is { } count ? options with { Particles = count } : options;
    }

    private CheckpointFile? PrepareCheckpoint(Invocation call, string? path)
    {
        double seconds = call.Get(interval) ?? UsualCheckpointSeconds;
        if (seconds is < 0 or > MostCheckpointSeconds)
            throw new InputException(
                $"--checkpoint-interval is {seconds}. Give a value from 0 to {MostCheckpointSeconds}."
            );

        bool resumes = call.Get(resume);
        if (path is null && resumes)
        {
            throw new InputException(
                "--resume needs -o, since the checkpoint lies beside the output. "
                    + "Repeat the stopped command, with --resume added."
            );
        }

        if (path is null)
            return null;

        // A run that moves to another device may find the checkpoint of its own first try.
        if (File.Exists(path) && !resumes && !call.Overwrite && !call.Automatic!.IsRepeat)
            throw new InputException(
                $"{path} holds an unfinished run. Add --resume to go on with it, or --overwrite to start afresh."
            );
        if (!File.Exists(path) && resumes)
            call.Summary.Line($"There is no checkpoint {path}, so the run starts from the beginning.");
        return new CheckpointFile(path, TimeSpan.FromSeconds(seconds), resumes);
    }
}
