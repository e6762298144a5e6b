using System.Text.Json.Nodes;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Classification;

/// <summary>
/// Measures whether fitting surfaces makes classes of trials easier to tell apart (Pothayath 2018, chapter 3).
/// </summary>
public static class Classifier
{
    // Raw and fitted, each without and with noise.
    private const int Versions = 4;

    /// <summary>
    /// Cross-validates a nearest-centroid classifier. A trial is one example: at each electrode its mean in each
    /// eighth, or in a band its log power.
    /// </summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static ClassificationResult Classify(
        Recording recording,
        ClassificationOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) => ClassifyPooled([recording], options, device, progress, cancellation);

    /// <summary>
    /// The same for several subjects together, each less their own mean. Every subject must have every class, and has
    /// trials in every fold.
    /// </summary>
    /// <exception cref="InputException">A recording or the options cannot be used.</exception>
    public static ClassificationResult ClassifyPooled(
        IReadOnlyList<Recording> recordings,
        ClassificationOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        RequireOneRate(recordings);
        List<string> warnings = [.. recordings.SelectMany(recording => recording.Warnings)];
        var electrodes = Subject.SharedElectrodes(recordings, options, warnings);
        options = options with { Surface = options.Surface.Resolve(recordings[0].SampleRate) };
        var named =
            options.Labels.Count > 0 ? options : options with { Labels = LabelledTrials.AllLabels(recordings[0]) };

        var random = new HostRandom(options.Seed);
        Subject[] subjects = [.. electrodes.Select(SubjectOf)];
        options = options with { Bands = BandChoice.Of(electrodes.MinBy(own => own.SampleCount)!, options, warnings) };

        OrderedDictionary<DataVersion, List<Example>> pooled = [];
        int done = 0;
        foreach (var (version, examples) in subjects.SelectMany(ExamplesOf))
        {
            if (subjects.Length > 1)
                Features.Centre(examples);
            pooled.TryAdd(version, []);
            pooled[version].AddRange(examples);
            progress?.Report(new WorkProgress("Classifying", ++done, Versions * options.Bands.Count * subjects.Length));
        }

        var provenance = Provenance.Of("classify", Settings.ToJson(options), OriginOf(recordings), device.Info.Name);
        string[] classes = subjects[0].Labelled.Classes;
        LabelledTrial[] trials = [.. subjects.SelectMany(subject => subject.Labelled.Trials)];
        return new ClassificationResult(new RunNotes(provenance, [.. warnings.Distinct()], CoverageOf(subjects)))
        {
            Options = options,
            Classes = [.. classes],
            Counts = [.. classes.Select((_, number) => trials.Count(trial => trial.Class == number))],
            Accuracies = [.. pooled.Select(one => Score(one.Key, one.Value, options.Shrink))],
        };

        Subject SubjectOf(Recording recording, int index)
        {
            try
            {
                var labelled = LabelledTrials.Of(recording, named, warnings);
                return new Subject(recording, options.Shuffle ? labelled.Shuffled(random) : labelled);
            }
            catch (InputException failure) when (recordings.Count > 1)
            {
                throw new InputException($"In recording {index + 1}: {failure.Message}");
            }
        }

        IEnumerable<(DataVersion, Example[])> ExamplesOf(Subject subject) =>
            subject.Examples(options, random, device, warnings, cancellation);
    }

    private static void RequireOneRate(IReadOnlyList<Recording> recordings)
    {
        double[] rates = [.. recordings.Select(recording => recording.SampleRate).Distinct()];
        if (rates.Length == 0)
            throw new InputException("There is no recording to classify. Give at least one.");
        if (rates.Length > 1)
        {
            throw new InputException(
                Invariant($"The recordings have rates of {rates[0]} and {rates[1]} Hz. ")
                    + "Bring them to one with 'clean --resample'."
            );
        }
    }

    private static Accuracy Score(DataVersion version, List<Example> examples, bool shrinks) =>
        new()
        {
            Band = version.Band,
            IsNoisy = version.IsNoisy,
            IsFitted = version.IsFitted,
            Right = NearestCentroid.CrossValidate(examples, shrinkage: shrinks ? null : 0),
            Total = examples.Count,
        };

    /// <summary>The first recording's, with the files and names of the others.</summary>
    private static Origin OriginOf(IReadOnlyList<Recording> recordings)
    {
        if (recordings is [var only])
            return only.Origin;
        var others = recordings.Skip(1).Select(recording => recording.Origin);
        var names = new JsonArray([.. others.Select(origin => origin.Reading["input"]?.DeepClone())]);
        var pooled = new Origin([.. others.SelectMany(origin => origin.Files)], new JsonObject { ["pooled"] = names });
        return recordings[0].Origin.With(pooled);
    }

    private static Coverage CoverageOf(Subject[] subjects) =>
        new()
        {
            Trials = [.. subjects.SelectMany(subject => subject.Labelled.Coverage.Trials)],
            Samples = subjects[0].Labelled.Coverage.Samples,
            SampleRate = subjects[0].Labelled.Coverage.SampleRate,
        };
}
