using EegGpu.Cleaning.Channels;
using EegGpu.Cleaning.Ica;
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
            ? Revise(recording, options, examiner)
            : CleanAfresh(recording, options, examiner, device, progress, cancellation);
        return Describe(cleaned, recording.Origin, options, device);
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
        var stages = FirDesign.Stages(raw, options.LowEdge, options.HighEdge, options.Notch);
        var recording = RecordingCut.Apply(Filter(raw, stages, options, threads), span, threads);
        var before = RecordingCut.Apply(raw, span, threads);

        // A wrong event should fail now, and not after the ICA.
        if (selection.Event is not null)
            Trials.Cut(recording, TrialsOf(selection) with { Reject = null }, threads, warnings: []);

        int[] eeg = ChannelChoice.Choose(recording, new Selection(), channel => channel.IsEeg);
        (recording, var bad) = ChannelRepair.Repair(recording, eeg, options, examiner);
        int[] good = [.. eeg.Where(row => !recording.Channels[row].IsBad)];
        examiner = examiner with { Rounding = RoundingOf(before, good, bad, examiner) };
        if (options.Reference is { } reference)
            recording = References.Apply(recording, good, reference, threads);
        if (options.Ica || options.Remove is not null)
        {
            var job = new IcaJob(device, options.Seed, options.Components, progress, cancellation);
            var ica = ComponentRemoval.Decompose(recording, good, examiner, job);
            recording = ComponentRemoval.Remove(recording, ica, options.Remove, threads);
        }

        bool changedInSpace = bad.Count > 0 || options.Reference is not null || recording.Ica is not null;
        if (input.Noise is not null && (changedInSpace || recording.Noise is null))
        {
            const string Dropped = "The stored noise covariance no longer describes the data, and was dropped.";
            recording = recording.Warn([Dropped]) with { Noise = null };
        }

        return new Stages(before, recording, good, bad, examiner, FilterEdges.Of(raw, stages, selection.KeepBad));
    }

    private static StorageRounding RoundingOf(
        Recording input,
        int[] good,
        IEnumerable<BadChannel> bad,
        Examiner examiner
    )
    {
        int[] measured = [.. good.Except(input.RowsOf(bad.Select(channel => channel.Label)))];
        var unfiltered = examiner with { HasDrift = false };
        return StorageRounding.Measure(unfiltered.Pieces(input, measured, Examiner.UsualValues / 4));
    }

    private static Recording Filter(Recording raw, List<double[]> stages, CleaningOptions options, HostThreads threads)
    {
        // An artefact under a mark must not ring into the good data, and the output has no more gaps than the input.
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
    private static Stages Revise(Recording input, CleaningOptions options, Examiner examiner)
    {
        if (options.ChangesData)
        {
            throw new InputException(
                "`Remove` on a cleaned file reuses its decomposition, which other steps would not fit. "
                    + "Give `Remove` alone, or start from the raw file."
            );
        }

        var ica = input.Ica!;
        var restored = ComponentRemoval.Restore(input, examiner.Threads);
        var revised = ComponentRemoval.Remove(restored, ica, options.Remove, examiner.Threads);
        return new Stages(restored, revised, input.RowsOf(ica.Labels), Bad: [], examiner, FilterEdges.None);
    }

    private static CleaningResult Describe(Stages stages, Origin input, CleaningOptions options, Device device)
    {
        var examiner = stages.Examiner;
        var examined = examiner.Good(stages.After, stages.Eeg);
        var glimpses = new Glimpses(stages.Before, stages.After, stages.Eeg, examiner);
        var marked = stages.Edges.Mark(stages.After).Warn(glimpses.Warnings);
        var (output, coverage) = options.Selection is { Event: null, Reject: null }
            ? (marked, examined.Coverage)
            : CutTrials(marked, options.Selection, device.Threads);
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
            Activations = glimpses.ActivationsOf(stages.After),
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
    /// <param name="Examiner">Draws samples from either.</param>
    /// <param name="Edges">What the filters spoilt, which is not marked yet.</param>
    private sealed record Stages(
        Recording Before,
        Recording After,
        int[] Eeg,
        IReadOnlyList<BadChannel> Bad,
        Examiner Examiner,
        FilterEdges Edges
    );
}
