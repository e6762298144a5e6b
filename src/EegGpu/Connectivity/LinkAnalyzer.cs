using EegGpu.Compute;
using EegGpu.Connectivity.Preparation;
using EegGpu.Localization;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Connectivity;

/// <summary>Measures who drives whom, among channels or among sources.</summary>
public static class LinkAnalyzer
{
    /// <summary>Links between a recording's channels. Volume conduction can make or reverse these.</summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static ConnectivityResult BetweenChannels(
        Recording recording,
        ConnectivityOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        if (recording.IsDifference)
            throw new InputException(
                "Links are compared in single trials, and these are two averages. Give the recording with its trials, "
                    + "and name the conditions with `Event` and `Minus`."
            );
        List<string> warnings = [.. recording.Warnings];
        var contrast = Contrast.Cut(options.Selection, one => LinkSignals.Cut(recording, one, warnings));
        return Measure(contrast, sources: null, recording.Origin, options, warnings, device, progress, cancellation);
    }

    /// <summary>Links between the sources that <see cref="Localizer"/> found.</summary>
    /// <param name="sources">At least two.</param>
    /// <param name="recording">
    /// The recording that they were found in, whose single trials are seen through the sources' spatial filters;
    /// <c>ResultFile.OpenInput</c> finds it. Null uses their own waveforms, which an average of trials is too short
    /// for.
    /// </param>
    /// <param name="options">Its channels are sources: S1, S2 and so on. Trials are rejected by the electrodes.</param>
    /// <param name="device">Where to run.</param>
    /// <param name="progress">Told how far the work has come.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">The sources, the recording or the options cannot be used.</exception>
    public static ConnectivityResult BetweenSources(
        LocalizationResult sources,
        Recording? recording,
        ConnectivityOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        var doubts = sources.Doubts.Select(doubt => $"From 'localize': {doubt}");
        List<string> warnings = [.. recording?.Warnings ?? [], .. doubts];
        var cutter = new SourceTrials(sources, device.Threads, warnings);
        var (contrast, selection) = recording is null
            ? cutter.FromWaveforms(options.Selection)
            : cutter.FromRecording(recording, options.Selection, options.SameTrials);
        var origin = cutter.OriginWith(recording, options.SameTrials);
        var asCut = options with { Selection = selection };
        return Measure(contrast, sources, origin, asCut, warnings, device, progress, cancellation);
    }

    private static ConnectivityResult Measure(
        Contrast contrast,
        LocalizationResult? sources,
        Origin origin,
        ConnectivityOptions asked,
        List<string> warnings,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        LinkSignals[] sides =
        [
            .. contrast.Sides.Select(side =>
                LinkSignals.Read(side, areSources: sources is not null, asked, device.Threads, warnings)
            ),
        ];
        var signals = sides[0];
        var options = asked.Resolve(signals.Runs.AreTrials);
        var job = new Job(options, device, warnings, progress, cancellation);
        var found = sides is [_, var subtracted]
            ? new LinkContrast(signals, subtracted, job).Run()
            : new ConnectivityAnalysis(signals, job).Run();
        var provenance = Provenance.Of("connectivity", Settings.ToJson(options), origin, device.Info.Name);
        return new ConnectivityResult(new RunNotes(provenance, warnings, contrast.Coverage))
        {
            Options = options,
            Names = [.. signals.Trials.Labels],
            Positions = [.. signals.Trials.Positions],
            Mni = [.. signals.Trials.Positions.Select(place => sources?.Anatomy?.ToMni(place)).OfType<Point3>()],
            AreSources = signals.AreSources,
            Measures = [.. found.Measures],
            Frequencies = [.. found.Frequencies],
            Times = [.. found.Times],
            CorrelationLags = found.Lags,
            Model = found.Model,
            Truth = signals.Trials.Recording.Truth?.WithoutTimeCourses(),
        };
    }
}
