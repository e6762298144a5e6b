using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>Takes a raw recording to one that is fit to analyse.</summary>
public static class Cleaner
{
    // A high-pass from here up leaves too little drift to upset the decisions.
    private const double DriftFreeHertz = 0.5;

    /// <summary>
    /// Decides from samples spread over the recording, outside its bad spans. The result computes each block when it
    /// is read, so memory does not grow with length.
    /// </summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static CleaningResult Clean(
        Recording recording,
        CleaningOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        var examiner = new Examiner(
            device.Threads,
            options.Selection.KeepBad,
            HasDrift: !(options.LowEdge >= DriftFreeHertz)
        );
        bool reusesDecomposition = options.Remove is not null && !options.Ica && recording.Ica is not null;
        var cleaned = reusesDecomposition
            ? Revise(recording, options, device.Threads)
            : CleanAfresh(recording, options, examiner, device, progress, cancellation);
        return Describe(cleaned, recording.Origin, options, examiner, device);
    }

    private static Stages CleanAfresh(
        Recording input,
        CleaningOptions options,
        Examiner examiner,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        var selection = options.Selection;
        var threads = device.Threads;

        // Filters see the samples beyond a chosen span, and decisions see all those between the trials.
        var channels = new Selection { Channels = selection.Channels, Exclude = selection.Exclude };
        var span = selection.Event is null
            ? new Selection { From = selection.From, To = selection.To }
            : new Selection();
        var raw = RecordingCut.Apply(input with { Ica = null }, channels, threads);
        var recording = RecordingCut.Apply(Filter(raw, options, threads), span, threads);

        // A wrong event should fail now, and not after the ICA.
        if (selection.Event is not null)
            Trials.Cut(recording, TrialsOf(selection) with { Reject = null }, threads, warnings: []);

        int[] eeg = ChannelChoice.Choose(recording, new Selection(), channel => channel.IsEeg);
        (recording, var bad) = ChannelRepair.Repair(recording, eeg, options, examiner);
        int[] good = [.. eeg.Where(row => !recording.Channels[row].IsBad)];
        if (options.Reference is { } reference)
            recording = References.Apply(recording, good, reference, threads);
        if (options.Ica || options.Remove is not null)
        {
            var ica = ComponentRemoval.Decompose(
                recording,
                good,
                examiner,
                options.Seed,
                device,
                progress,
                cancellation
            );
            recording = ComponentRemoval.Remove(recording, ica, options.Remove, threads);
        }

        bool changedInSpace = bad.Count > 0 || options.Reference is not null || recording.Ica is not null;
        if (input.Noise is not null && (changedInSpace || recording.Noise is null))
        {
            const string Dropped = "The stored noise covariance no longer describes the data, and was dropped.";
            recording = recording.Warn([Dropped]) with { Noise = null };
        }

        return new Stages(RecordingCut.Apply(raw, span, threads), recording, good, bad);
    }

    private static Recording Filter(Recording raw, CleaningOptions options, HostThreads threads)
    {
        // An artefact under a mark must not ring into the good data, and the output has no more gaps than the input.
        var stages = FirDesign.Stages(raw, options.LowEdge, options.HighEdge, options.Notch);
        var pieces = options.Selection.KeepBad ? raw : BadSpans.Isolate(raw);
        var filtered = FilteredSamples.Apply(pieces, stages, threads) with
        {
            Resumptions = raw.Resumptions,
            Filters = raw.Filters.Then(new Filters(options.LowEdge, options.HighEdge, options.Notch)),
        };
        return options.Resample is { } rate ? ResampledSamples.Apply(filtered, rate, threads) : filtered;
    }

    /// <summary>
    /// Another choice of components for a file that was cleaned before, from its stored decomposition.
    /// </summary>
    private static Stages Revise(Recording input, CleaningOptions options, HostThreads threads)
    {
        if (options.ChangesData)
        {
            throw new InputException(
                "`Remove` on a cleaned file reuses its decomposition, which other steps would not fit. "
                    + "Give `Remove` alone, or start from the raw file."
            );
        }

        var ica = input.Ica!;
        var restored = ComponentRemoval.Restore(input, threads);
        var revised = ComponentRemoval.Remove(restored, ica, options.Remove, threads);
        return new Stages(restored, revised, input.RowsOf(ica.Labels), Bad: []);
    }

    private static CleaningResult Describe(
        Stages stages,
        Origin input,
        CleaningOptions options,
        Examiner examiner,
        Device device
    )
    {
        var examined = examiner.Good(stages.After, stages.Eeg);
        var glimpses = new Glimpses(stages.Before, stages.After, stages.Eeg, examiner);
        var (output, coverage) = options.Selection is { Event: null, Reject: null }
            ? (stages.After, examined.Coverage)
            : CutTrials(stages.After, options.Selection, device.Threads);
        if (examined.BadSamples > 0)
        {
            string amount = BadSpans.Describe(examined);
            output = output.Warn([$"Left {amount}, which is marked as bad, out of the search for artefacts."]);
        }

        output = output with { Origin = input.Then("clean", Settings.ToJson(options)) };
        var notes = new RunNotes(Provenance.Of(output.Origin, device.Info.Name), output.Warnings, coverage);
        return new CleaningResult(notes, output)
        {
            Options = options,
            Channels = [.. examined.Labels],
            BadChannels = stages.Bad,
            Rank = glimpses.Rank,
            Before = glimpses.Before,
            After = glimpses.After,
        };
    }

    /// <summary>What is left of a selection once its channels, its band and any plain span have been applied.</summary>
    private static Selection TrialsOf(Selection selection) =>
        selection.Event is null
            ? new Selection { Reject = selection.Reject }
            : selection with
            {
                Channels = null,
                Exclude = [],
                Band = null,
            };

    /// <summary>The removed activations are cut alike, so that the trials can be given them back.</summary>
    private static (Recording, Coverage) CutTrials(Recording recording, Selection selection, HostThreads threads)
    {
        List<string> warnings = [];
        var trials = Trials.Cut(recording, TrialsOf(selection), threads, warnings, recording.AllRows);
        var ica = recording.Ica;
        if (ica?.RemovedActivations is { } courses)
            ica = ica with { RemovedActivations = RecordingCut.Of(trials.Over(courses, courses.AllRows)) };
        return (RecordingCut.Of(trials).Warn(warnings) with { Ica = ica }, trials.Coverage);
    }

    /// <param name="Before">The chosen channels and span of the input.</param>
    /// <param name="After">The same, cleaned, and not yet cut into trials.</param>
    /// <param name="Eeg">The rows of the good EEG channels in both.</param>
    /// <param name="Bad">The others.</param>
    private sealed record Stages(Recording Before, Recording After, int[] Eeg, IReadOnlyList<BadChannel> Bad);
}
