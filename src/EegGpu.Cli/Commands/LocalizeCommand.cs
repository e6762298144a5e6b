using System.Diagnostics;
using EegGpu.Anatomy;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Formats;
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
    private readonly Option<bool> induced;
    private readonly Option<int?> surrogates;
    private readonly Option<string[]?> conditions;
    private readonly Option<double?> snr;
    private readonly Option<int?> particles;
    private readonly Option<double?> lag;
    private readonly Option<int?> samplerParticles;
    private readonly Option<string?> resampling;
    private readonly Option<string?> atlas;
    private readonly Option<string?> atlasTable;
    private readonly Option<string?> template;
    private readonly Option<string?> nifti;
    private readonly Option<string?> csv;
    private readonly Option<string?> dip;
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
        induced = this.Flag(
            "--induced",
            "Find where the power in --band changes, against the baseline or --minus. The window is then 0 to 1 s."
        );
        surrogates = this.Count("--surrogates", "The permutations that test that change.", Defaults.Surrogates);
        conditions = this.Texts(
            "--conditions",
            "LABEL",
            "Give the sources' waveforms in each of these events' trials."
        );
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
        atlas = this.Text(
            "--atlas",
            "FILE",
            "A labelled volume that names regions. [default: $EEGGPU_ATLAS, else the head's own]"
        );
        atlasTable = this.Text("--atlas-table", "FILE", "Its regions' names. [default: a table beside it]");
        template = this.Text(
            "--template",
            "FILE",
            "An MRI in MNI space, to draw on if the head has none. [default: $EEGGPU_TEMPLATE]"
        );
        nifti = this.Text("--nifti", "FILE", "Also save the sources' probability, or the map, as .nii or .nii.gz.");
        csv = this.Text("--csv", "FILE", "Also save the sources as a table.");
        dip = this.Text("--dip", "FILE", "Also save each source at its peak, as MNE's dipoles.");
        resume = this.Flag("--resume", "Go on from the checkpoint beside the output.");
        interval = this.Number("--checkpoint-interval", "S", "The time between checkpoints.", UsualCheckpointSeconds);
        model = new LocalizationArguments(this, contrasts: true);
        input = new InputArguments(this);
        devices = new DeviceArguments(this);
    }

    public static string CheckpointOf(string output) => $"{output}.checkpoint";

    protected override void Check(Invocation call)
    {
        NiftiPath(call);
        DipolePath(call);
        CheckpointInterval(call);
        ReadOptions(call).Validate();
    }

    protected override void Run(Invocation call)
    {
        string? checkpoint = call.Output is { } output ? CheckpointOf(output) : null;
        string? volume = call.SideOutput(NiftiPath(call));
        string? table = call.SideOutput(call.Get(csv));
        string? dipoles = call.SideOutput(DipolePath(call));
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
        DescribeRun(call.Summary, result, recording.AveragedTrials, clock.Elapsed.TotalSeconds);
        call.NoteResult(result);
        SourceTable.Add(call.Summary, result);
        call.Save(result);
        if (volume is not null && result.Anatomy!.Basis == MniBasis.None)
            call.Summary.Warn([$"MNI space is unknown here, so {volume} is in the head frame."]);
        call.SaveBeside(volume, path => Export.Nifti(path, result, call.Overwrite));
        call.SaveBeside(table, path => Export.Csv(path, result, call.Overwrite));
        call.SaveBeside(dipoles, path => Export.Dipoles(path, result, call.Overwrite));
        if (dipoles is not null && result.Sources.Count == 0)
            call.Summary.Warn([$"There is no source, so {dipoles} is empty, and MNE will not open it."]);
        if (checkpoint is not null)
            File.Delete(checkpoint);
    }

    private static void DescribeRun(Summary summary, LocalizationResult result, int averagedBefore, double seconds)
    {
        var fit = result.Fit;
        var times = result.Times;
        string span = $"{times[0] * 1e3:0.#} to {times[^1] * 1e3:0.#} ms ({times.Count:N0} samples)";
        int averaged = fit.Trials * averagedBefore;
        string trials = averaged > 1 ? $", {Descriptions.OfTrials(result, averaged)}" : "";
        summary
            .Fact("Data", $"{fit.Channels.Count} channels of rank {fit.Rank}, {span}{trials}")
            .Fact("Head", fit.Head)
            .Fact("Noise", fit.Noise)
            .Value("channels", fit.Channels.Count)
            .Value("rank", fit.Rank)
            .Value("samples", times.Count)
            .Value("trials", averaged)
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

    private LocalizationOptions ReadOptions(Invocation call)
    {
        var options = model.Read(call) with
        {
            Method = call.Get(method) ?? Defaults.Method,
            Induced = call.Get(induced),
            Surrogates = call.Get(surrogates) ?? Defaults.Surrogates,
            Conditions = call.Get(conditions),
            Snr = call.Get(snr) ?? Defaults.Snr,
            Lag = call.Get(lag),
            SamplerParticles = call.Get(samplerParticles),
            Resampling = call.Get(resampling) is { } name ? ResamplingScheme.Parse(name) : Defaults.Resampling,
            Seed = devices.Seed(call),
            Atlas = ReadAtlas(call),
            Template = AnatomyArguments.Named(call.Get(template), "template") is { } image
                ? AnatomyFile.ReadTemplate(image)
                : null,
        };
        return call.Get(particles) is { } count ? options with { Particles = count } : options;
    }

    private Atlas? ReadAtlas(Invocation call)
    {
        if (AnatomyArguments.Named(call.Get(atlas), "atlas") is { } path)
            return AnatomyFile.ReadAtlas(path, call.Get(atlasTable));
        return call.Get(atlasTable) is null
            ? null
            : throw new InputException("--atlas-table names the regions of a volume. Add --atlas.");
    }

    private string? NiftiPath(Invocation call)
    {
        string? path = call.Get(nifti);
        if (
            path is null
            || path.EndsWith(".nii", StringComparison.Ordinal)
            || path.EndsWith(".nii.gz", StringComparison.Ordinal)
        )
            return path;
        throw new InputException($"--nifti is '{path}'. Give a name that ends in .nii or .nii.gz, as viewers need.");
    }

    private string? DipolePath(Invocation call)
    {
        string? path = call.Get(dip);
        if (path?.EndsWith(".bdip", StringComparison.Ordinal) == true)
            throw new InputException($"--dip is '{path}', which MNE would read as binary. End it in .dip.");
        return path;
    }

    private TimeSpan CheckpointInterval(Invocation call)
    {
        double seconds = call.Get(interval) ?? UsualCheckpointSeconds;
        if (seconds is < 0 or > MostCheckpointSeconds)
            throw new InputException(
                $"--checkpoint-interval is {seconds}. Give a value from 0 to {MostCheckpointSeconds}."
            );
        return TimeSpan.FromSeconds(seconds);
    }

    private CheckpointFile? PrepareCheckpoint(Invocation call, string? path)
    {
        var between = CheckpointInterval(call);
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
        return new CheckpointFile(path, between, resumes);
    }
}
