using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Diagnostics;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ResamplingCommand : CliCommand
{
    private static readonly ExactStudyOptions ExactDefaults = new();

    private readonly Option<string[]?> schemes;
    private readonly Option<int[]?> particles;
    private readonly Option<int?> repeats;
    private readonly Option<string?> weights;
    private readonly Option<double[]?> spreads;
    private readonly Option<bool> exact;
    private readonly Option<int?> steps;
    private readonly Option<double?> observationNoise;
    private readonly Option<string?> csv;
    private readonly LocalizationArguments model;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public ResamplingCommand()
        : base(
            "resampling",
            "Compare resampling schemes: in the dipole filter, on an exact model, or on weights.",
            OutputUse.Optional
        )
    {
        string names = string.Join(", ", ResamplingScheme.Names);
        schemes = this.Texts(
            "--schemes",
            "NAME",
            $"From {names}; 'thresholds' is the nine partial-stratified pairs. [default: all]"
        );
        particles = this.Counts(
            "--particles",
            "The sizes to compare. [default: 10000,20000,50000,100000; exact 100,300,1000]"
        );
        repeats = this.Count(
            "--repeats",
            "Repeats, with seeds that the schemes share. [default: 5; on weights 20; exact 1000]"
        );
        weights = this.Text("--weights", "FILE", "Resample these weights, one number a line, without the filter.");
        spreads = this.Numbers("--spreads", "SD", "Resample log-normal weights of these spreads, without the filter.");
        exact = this.Flag("--exact", "Filter a linear Gaussian model, and score against Kalman's exact answer.");
        steps = this.Count("--steps", "The exact model's number of observations.", ExactDefaults.Steps);
        observationNoise = this.Number(
            "--observation-noise",
            "SD",
            "The exact model's noise, where its state has a spread of 1.",
            ExactDefaults.ObservationNoise
        );
        csv = this.Text("--csv", "FILE", "Where to save the table. [default: beside the output]");
        model = new LocalizationArguments(this);
        input = new InputArguments(
            this,
            "A recording to filter. [default: a simulation of Veeramalla's four dipoles]",
            optional: true
        );
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call)
    {
        if (call.Get(exact))
            ReadExactOptions(call).Validate();
        else if (IsOnWeights(call))
            ReadWeightOptions(call).Validate();
        else
            ReadFilterOptions(call).Validate();
    }

    protected override void Run(Invocation call)
    {
        object?[] subjects = [input.Path(call), call.Get(weights), call.Get(spreads), call.Get(exact) ? true : null];
        if (subjects.Count(given => given is not null) > 1)
            throw new InputException(
                "A recording, --weights, --spreads and --exact each choose what is resampled. Give only one of them."
            );

        if (!call.Get(exact) && (call.Get(steps) is not null || call.Get(observationNoise) is not null))
            throw new InputException("--steps and --observation-noise describe the exact model. Add --exact.");

        string? table = call.SideOutput(call.Get(csv) ?? Path.ChangeExtension(call.Output, ".csv"));
        using var device = devices.Open(call);
        var study = Compare(call, device);
        call.NoteDevice(device);
        call.NoteResult(study);
        StudyTable.Describe(call.Summary, study);
        call.Save(study);
        call.SaveBeside(table, path => Export.Csv(path, study, call.Overwrite));
    }

    private static IEnumerable<ResamplingScheme> SchemesNamed(string name) =>
        name switch
        {
            "all" => ResamplingScheme.Names.Select(ResamplingScheme.Parse),
            "thresholds" => StudyOptions.Thresholds,
            _ => [ResamplingScheme.Parse(name)],
        };

    private bool IsOnWeights(Invocation call) => call.Get(weights) is not null || call.Get(spreads) is not null;

    private ResamplingStudy Compare(Invocation call, Device device)
    {
        if (call.Get(exact))
            return OnExactModel(call, device);
        return IsOnWeights(call) ? OnWeights(call, device) : InFilter(call, device);
    }

    private ResamplingStudy OnExactModel(Invocation call, Device device)
    {
        var options = ReadExactOptions(call);
        return call.WithProgress(progress =>
            Laboratory.CompareOnExactModel(options, device, progress, call.Cancellation)
        );
    }

    private ResamplingStudy OnWeights(Invocation call, Device device)
    {
        var options = ReadWeightOptions(call);
        return call.WithProgress(progress => Laboratory.CompareOnWeights(options, device, progress, call.Cancellation));
    }

    private ResamplingStudy InFilter(Invocation call, Device device)
    {
        var options = ReadFilterOptions(call);
        using var recording = input.Path(call) is null ? null : input.Open(call);
        return call.WithProgress(progress =>
            Laboratory.CompareInFilter(recording, options, device, progress, call.Cancellation)
        );
    }

    private WeightStudyOptions ReadWeightOptions(Invocation call)
    {
        string? file = call.Get(weights);
        call.Outputs.Protect(file is null ? [] : [file]);
        var own = new WeightStudyOptions
        {
            Spreads = call.Get(spreads) ?? [],
            Weights = file is null ? null : GivenWeights.Read(file),
        };
        return (WeightStudyOptions)WithShared(call, own);
    }

    private ExactStudyOptions ReadExactOptions(Invocation call)
    {
        if (model.Read(call) is { Filter: not null } or { EssThreshold: < 1 })
            throw new InputException(
                "The exact model has its own filter, which resamples at every step. "
                    + "Leave --filter and --ess-threshold out."
            );

        var own = new ExactStudyOptions
        {
            Steps = call.Get(steps) ?? ExactDefaults.Steps,
            ObservationNoise = call.Get(observationNoise) ?? ExactDefaults.ObservationNoise,
        };
        return (ExactStudyOptions)WithShared(call, own);
    }

    private FilterStudyOptions ReadFilterOptions(Invocation call) =>
        (FilterStudyOptions)WithShared(call, new FilterStudyOptions { Filter = model.Read(call) });

    private StudyOptions WithShared(Invocation call, StudyOptions options) =>
        options with
        {
            Schemes = call.Get(schemes)?.SelectMany(SchemesNamed).ToArray(),
            Particles = call.Get(particles),
            Repeats = call.Get(repeats) ?? options.Repeats,
            Seed = devices.Seed(call),
        };
}
