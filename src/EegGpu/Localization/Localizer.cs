using System.Diagnostics;
using EegGpu.Cleaning;
using EegGpu.Compute;
using EegGpu.Localization.Alternatives;
using EegGpu.Localization.Filter;
using EegGpu.Localization.Sources;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization;

/// <summary>Finds the dipoles behind a recording.</summary>
public static class Localizer
{
    /// <summary>Runs the particle filter over the selected samples and refines its sources by least squares, or another method if the options name one.</summary>
    /// <exception cref="InputException">The recording or the options cannot be used. This is found before the long work starts.</exception>
    public static LocalizationResult Localize(
        Recording recording,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Localize(recording, options, device, checkpoints: null, progress, cancellation);

    internal static LocalizationResult Localize(
        Recording recording,
        LocalizationOptions options,
        Device device,
        ICheckpoints? checkpoints,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        options.Validate();
        var result = options.Method switch
        {
            LocalizationMethod.Filter => ByFilter(
                new InverseProblem(recording, options),
                ref options,
                device,
                checkpoints,
                progress,
                cancellation
            ),
            LocalizationMethod.IcaDipoles => ByComponents(recording, options, device, progress, cancellation),
            _ => ByMap(new InverseProblem(recording, options), options, device),
        };
        (result.Options, result.Device) = (options, device.Info);
        return result;
    }

    private static LocalizationResult ByMap(InverseProblem problem, LocalizationOptions options, Device device) =>
        DistributedSources.Describe(problem, DistributedSources.Map(problem, options, device), options);

    private static LocalizationResult ByComponents(
        Recording recording,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        var problem = new InverseProblem(recording, options, assumeWhiteNoise: true);
        var ica = recording.Ica
            ?? ComponentRemoval.Decompose(
                recording,
                problem.Excerpt.Channels,
                hasDrift: true,
                options.Seed,
                device,
                progress,
                cancellation
            );
        problem.Warnings.AddRange(ica.Warnings);
        return ComponentDipoles.Fit(problem, ica, device, cancellation);
    }

    /// <summary>Leaves the options with their defaults resolved.</summary>
    private static LocalizationResult ByFilter(
        InverseProblem problem,
        ref LocalizationOptions options,
        Device device,
        ICheckpoints? checkpoints,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        FilterSetup.Reserve(device, problem, options);
        using var workspace = new Workspace(device);
        var setup = new FilterSetup(workspace, problem, options);
        var run = new FilterRun(workspace, setup, setup.Options);
        RunFilter(
            run,
            new FilterState(device, setup, options, run),
            checkpoints,
            () => progress?.Report(new WorkProgress("Filtering", run.Samples.Count, problem.Whitened.ColumnCount)),
            cancellation
        );

        var estimate = Estimate(run.Samples, setup.Options);
        var refiner = new SourceRefiner(device, problem, setup.Model.Gains, SignalComponents.Of(problem));
        var fit = refiner.Refine([.. estimate.Positions], options.MaxDipoles);
        var description = new SourceDescription(problem, fit, refiner.Dispersion(fit));
        problem.Warnings.AddRange(new[] { run.Filter.Resampler.Warning() }.OfType<string>());
        problem.Warnings.AddRange(Plausibility.Doubts(problem.Average, description.Sources));
        options = setup.Options;
        return new LocalizationResult(problem, description.Fitted)
        {
            Sources = description.Sources,
            VarianceExplained = description.VarianceExplained,
            Filter = estimate,
        };
    }

    internal static FilterEstimate Estimate(IReadOnlyList<FilterSample> samples, LocalizationOptions options)
    {
        var counts = new double[samples.Count, options.MaxDipoles + 1];
        for (int time = 0; time < samples.Count; time++)
            samples[time].CountProbabilities.CopyTo(counts.AsSpan<double>()[(time * (options.MaxDipoles + 1))..]);
        var (tracks, moments) = TrackLinker.Link(samples, options.MaxDipoles);
        return new FilterEstimate
        {
            Positions = PeakClusters.Find(samples, options),
            Tracks = tracks,
            TrackMoments = moments,
            CountProbability = counts,
            EffectiveSampleSize = [.. samples.Select(sample => sample.EffectiveSize)],
            LogEvidence = samples.Sum(sample => sample.LogEvidence),
        };
    }

    private static void RunFilter(
        FilterRun run,
        FilterState state,
        ICheckpoints? checkpoints,
        Action report,
        CancellationToken cancellation
    )
    {
        checkpoints?.Load(reader => state.Read(reader, checkpoints.Name));
        var sinceSave = Stopwatch.StartNew();
        run.Run(
            () =>
            {
                report();
                if (
                    checkpoints is null
                    || sinceSave.Elapsed < checkpoints.Interval
                    || cancellation.IsCancellationRequested
                )
                    return;
                checkpoints.Save(state.Write);
                sinceSave.Restart();
            },
            cancellation
        );
        if (cancellation.IsCancellationRequested)
            checkpoints?.Save(state.Write);
        cancellation.ThrowIfCancellationRequested();
    }
}
