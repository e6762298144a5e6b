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

    public static LabelledTrials Of(Recording recording, ClassificationOptions options, ICollection<string> warnings)
    {
        var labels = options.Labels.Count > 0 ? options.Labels : AllLabels(recording);
        var span = new TimeRange(options.From, options.To);
        TrialClass[] classes = labels is [var only]
            ? BeforeAndAfter(recording, only, span)
            : [.. labels.Select(label => new TrialClass(label, label, span))];

        List<LabelledTrial> trials = [];
        List<Trial> kept = [];
        foreach (var (number, one) in classes.Index())
        {
            var own = Cut(recording, one, warnings);
            int count = own.Windows.Count;
            trials.AddRange(
                own.Windows.Select((window, i) => new LabelledTrial(window, number, Fold: i * Folds / count))
            );
            kept.AddRange(own.Kept);
        }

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

    private static string[] AllLabels(Recording recording)
    {
        var markers = recording.Events.Where(marker => !BadSpans.IsMark(recording, marker));
        string[] labels = [.. markers.Select(marker => marker.Label).Distinct().Order(StringComparer.Ordinal)];
        if (labels.Length > 0)
            return labels;
        throw new InputException(
            "Classes come from events, and the recording has none. Add events, or use a recording with some."
        );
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
