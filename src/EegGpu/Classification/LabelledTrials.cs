using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Classification;

/// <summary>A trial's samples, the index of its class, and the fold that it is held out in.</summary>
internal readonly record struct LabelledTrial(Stretch Span, int Class, int Fold);

/// <summary>
/// The trials of each class, in folds of neighbours, since those resemble each other more than chance.
/// </summary>
internal sealed record LabelledTrials(string[] Classes, LabelledTrial[] Trials, Coverage Coverage)
{
    public const int Folds = 5;

    // A class that comes in fewer separate runs than this is also a time of the recording.
    private const int FewestRuns = 3;

    public static LabelledTrials Of(Recording recording, ClassificationOptions options, ICollection<string> warnings)
    {
        var labels = options.Labels;
        var span = new TimeRange(options.From, options.To);
        var states = options.Blocks ? new States(recording, labels, span) : null;
        TrialClass[] classes = labels is [var only]
            ? BeforeAndAfter(recording, only, span)
            : [.. labels.Select(label => new TrialClass(label, label, span))];

        List<LabelledTrial> trials = [];
        List<Trial> kept = [];
        foreach (var (number, one) in classes.Index())
        {
            var own = Cut(states?.AsTrials ?? recording, one, warnings);
            int[] folds = FoldsOf(own.Kept, states);
            trials.AddRange(own.Windows.Zip(folds, (window, fold) => new LabelledTrial(window, number, fold)));
            kept.AddRange(own.Kept);
        }

        WarnOfDrift(trials, warnings);
        var coverage = new Coverage
        {
            Trials = [.. kept],
            Samples = trials[0].Span.Count,
            SampleRate = recording.SampleRate,
        };
        return new LabelledTrials([.. classes.Select(one => one.Name)], [.. trials], coverage);
    }

    /// <summary>The classes shuffled within each fold, so that every fold keeps its balance.</summary>
    public LabelledTrials Shuffled(HostRandom random)
    {
        LabelledTrial[] shuffled = [.. Trials];
        foreach (var fold in Enumerable.Range(0, Trials.Length).GroupBy(trial => Trials[trial].Fold))
        {
            foreach (var (trial, donor) in fold.Zip(fold.OrderBy(_ => random.NextDouble())))
                shuffled[trial] = Trials[trial] with { Class = Trials[donor].Class };
        }

        return this with
        {
            Trials = shuffled,
        };
    }

    public static string[] AllLabels(Recording recording)
    {
        var markers = recording.Events.Where(marker => !BadSpans.IsMark(recording, marker));
        string[] labels = [.. markers.Select(marker => marker.Label).Distinct().Order(StringComparer.Ordinal)];
        if (labels.Length > 0)
            return labels;
        throw new InputException(
            "Classes come from events, and the recording has none. Add events, or use a recording with some."
        );
    }

    /// <summary>Where a class has a state for each fold, every state is held out whole.</summary>
    private static int[] FoldsOf(IReadOnlyList<Trial> trials, States? states)
    {
        int[] owners = [.. trials.Select((trial, index) => states?.Holding(trial.Onset) ?? index)];
        int[] distinct = [.. owners.Distinct()];
        if (states is null || distinct.Length < Folds)
            return [.. trials.Select((_, index) => index * Folds / trials.Count)];
        return Array.ConvertAll(owners, owner => Array.IndexOf(distinct, owner) * Folds / distinct.Length);
    }

    private static void WarnOfDrift(List<LabelledTrial> trials, ICollection<string> warnings)
    {
        var inTime = trials.OrderBy(trial => (trial.Span.Epoch, trial.Span.First));
        int[] classes = [.. inTime.Select(trial => trial.Class)];
        var runs = classes.Where((own, index) => index == 0 || classes[index - 1] != own);
        if (runs.CountBy(own => own).Any(own => own.Value < FewestRuns))
        {
            warnings.Add(
                "The classes hardly alternate in time, so any slow change of the recording tells them apart too. "
                    + "An accuracy above chance does not show that the classes themselves differ."
            );
        }
    }

    /// <summary>With one label, the classes are the same length of time before its events and after them.</summary>
    private static TrialClass[] BeforeAndAfter(Recording recording, string label, TimeRange after)
    {
        double length = after.To - after.From;
        double step = 1 / recording.SampleRate;
        if (recording.IsEpoched && length + step / 2 > -recording.StartTime)
        {
            throw new InputException(
                Invariant($"One label compares {length} s after it with as long before it, ")
                    + Invariant($"and these epochs start at {recording.StartTime:0.###} s. ")
                    + "Give a smaller `To`, or two `Labels`."
            );
        }

        var before = new TimeRange(-length - step, -step);
        return [new($"before {label}", label, before), new($"after {label}", label, after)];
    }

    private static Trials Cut(Recording recording, TrialClass one, ICollection<string> warnings)
    {
        // Only so that an unknown label is blamed on the right option.
        EventChoice.Choose(recording, one.Label, "`Labels`");

        // No baseline is used, and naming the trial itself as one keeps a trial from needing more data.
        var selection = new Selection
        {
            Event = one.Label,
            From = one.Span.From,
            To = one.Span.To,
            Baseline = one.Span,
        };
        var trials = Signals.Trials.Cut(recording, selection, HostThreads.One, warnings);
        if (trials.Windows.Count >= Folds)
            return trials;
        throw new InputException(
            $"The class '{one.Name}' has {Wording.Count(trials.Windows.Count, "trial")}, "
                + $"and cross-validation needs {Folds}. Name other classes with `Labels`."
        );
    }

    private sealed record TrialClass(string Name, string Label, TimeRange Span);
}
