using System.Text.Json.Nodes;
using EegGpu.Cleaning;
using EegGpu.Cleaning.Ica;
using EegGpu.Compute;
using EegGpu.Localization.Alternatives;
using EegGpu.Localization.Filter;
using EegGpu.Localization.Induced;
using EegGpu.Localization.Places;
using EegGpu.Localization.Sampler;
using EegGpu.Localization.Sources;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Localization;

/// <summary>Finds the dipoles behind a recording.</summary>
public static class Localizer
{
    /// <summary>
    /// Tracks dipoles through the selected samples with the particle filter, and samples the posterior of the fixed
    /// sources; or runs another method, if the options name one.
    /// </summary>
    /// <exception cref="InputException">
    /// The recording or the options cannot be used. This is found before the long work starts.
    /// </exception>
    public static LocalizationResult Localize(
        Recording recording,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        options = HeadChoice.Settle(recording, options, device, progress, cancellation);
        if (options.Induced)
            options = options with { Selection = InducedWindow.WithDefaults(options.Selection, recording) };
        var problem = new InverseProblem(recording, options, device.Threads);
        var annotation = new Annotation(problem, options);
        var conditions = options.Induced ? [] : ConditionResponse.Cut(recording, problem, options, device.Threads);
        var solution = options.Method switch
        {
            _ when options.Induced => new InducedScan(problem, options, device).Solve(progress, cancellation),
            LocalizationMethod.Filter => ByFilter(problem, annotation, options, device, progress, cancellation),
            LocalizationMethod.IcaDipoles => ByComponents(recording, problem, options, device, progress, cancellation),
            _ => MapPeaks.Describe(problem, DistributedSources.Map(problem, options, device), options),
        };

        var resolved = (solution.Resolved ?? options) with { Checkpoint = null };
        var inputs = InputsOf(recording.Origin, options);
        var provenance = Provenance.Of("localize", Settings.ToJson(resolved), inputs, device.Info.Name);
        return new LocalizationResult(new RunNotes(provenance, problem.Warnings, problem.Contrast.Coverage))
        {
            Options = resolved,
            Sources = [.. solution.Sources.Select(annotation.Locate)],
            Anatomy = annotation.Describe(solution.Sources),
            Times = [.. problem.Average.Times],
            SampleRate = recording.SampleRate,
            VarianceExplained = solution.VarianceExplained,
            Fit = SensorFit.Of(problem, solution),
            Posterior = solution.Posterior,
            Doubts = [.. problem.Doubts],
            Filter = solution.Filter,
            Map = solution.Map,
            Induced = solution.Induced,
            Conditions = [.. conditions.Select(one => ConditionResponse.Of(one.Name, one.Trials, solution.Sources))],
            Components = solution.Components,
            Truth = recording.Truth,
        };
    }

    /// <summary>A recording's origin, with those of any head, anatomy and noise that were read from files.</summary>
    internal static Origin InputsOf(Origin recording, LocalizationOptions options)
    {
        var neither = new Origin([], new JsonObject { ["head"] = null, ["noise"] = null });
        return recording
            .With(neither)
            .With(options.Head?.Origin ?? Origin.Memory)
            .With(options.Atlas?.Origin ?? Origin.Memory)
            .With(options.Template?.Origin ?? Origin.Memory)
            .With(options.Noise?.Origin ?? Origin.Memory);
    }

    private static Solution ByComponents(
        Recording recording,
        InverseProblem problem,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        var examiner = new Examiner(device.Threads, options.Selection.KeepBad, HasDrift: true);
        int[] eeg = problem.Trials.Channels;
        var job = new IcaJob(device, options.Seed, MostComponents: null, progress, cancellation);
        var ica = recording.Ica ?? ComponentRemoval.Decompose(recording, eeg, examiner, job);
        problem.Warnings.AddRange(ica.Warnings);
        return ComponentDipoles.Fit(problem, ica, device, cancellation);
    }

    private static Solution ByFilter(
        InverseProblem problem,
        Annotation annotation,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        options = FilterState.WithFilterChosen(options, problem.Warnings);
        FilterSetup.Reserve(device, problem, options);
        using var workspace = new Workspace(device);
        var grid = new SourceGrid(problem.Head.Points);
        var samplerGrid = new SamplerGrid(workspace, grid);
        var model = WindowModel.Learn(device, problem, samplerGrid, options);
        var data = options.IsBootstrap ? Observations.Plain(problem) : Observations.Of(model.ForTracks());
        var setup = new FilterSetup(workspace, data, grid, options);
        var run = new FilterRun(workspace, setup, setup.Options);
        var state = new FilterState(device, setup, options, run);
        state.RunToEnd(progress, cancellation);
        string?[] warnings =
        [
            run.Filter.Resampler.Warning(),
            Collapse.Warning(run.Samples, options),
            options.IsBootstrap ? null : Observations.WarningOfOutlier(problem),
        ];
        problem.Warnings.AddRange(warnings.OfType<string>());

        var estimate = FilterEstimate.Of(run.Samples, setup);
        var resolved = setup.Options;
        var watch = new SamplerWatch(state.Later, (stage, sampler) =>
        {
            progress?.Report(stage);
            state.SaveIfDue(sampler, cancellation);
        });
        var secondWatch = new SamplerWatch([], (stage, _) => watch.AfterStage(stage, () => state.Later));
        var solution = new WithinCerebrum(device, annotation, resolved).Solve(model, samplerGrid, watch, secondWatch);
        foreach (string doubt in Plausibility.Doubts(problem.Average, solution.Sources))
            problem.Doubt(doubt);
        return solution with { Resolved = resolved, Filter = estimate };
    }
}
