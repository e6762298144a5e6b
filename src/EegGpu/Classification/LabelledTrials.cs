using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Classification;

/// <summary>The trials of each class, in folds of neighbouring trials, since those resemble each other more than chance.</summary>
internal sealed record LabelledTrials(string[] Classes, (Stretch Span, int Class, int Fold)[] Trials)
{
    public const int Folds = 5;

    /// <summary>With one label, the classes are the same length of time before its events and after them.</summary>
    public static LabelledTrials Of(
        Recording recording,
        IReadOnlyList<string> labels,
        double from,
        double to,
        ICollection<string> warnings
    )
    {
        if (
            labels.Count == 0
            && EventChoice.Tally(recording).Select(pair => pair.Key).Order(StringComparer.Ordinal).ToArray() is var all
        )
            labels =
                all.Length > 0
                    ? all
                    : throw new InputException(
                        "Classes come from events, and the recording has none. Add events, or use a recording with some."
                    );
        if (labels.Count == 1 && recording.IsEpoched && to - from + 0.5 / recording.SampleRate > -recording.StartTime)
            throw new InputException(
                Invariant(
                    $"One label compares {to - from} s after it with as long before it, and these epochs start at {recording.StartTime:0.###} s. Give a smaller `To`, or two `Labels`."
                )
            );
        var wanted =
            labels.Count > 1
                ? [.. labels.Select(label => (Name: label, Label: label, From: from, To: to))]
                : new[]
                {
                    (
                        Name: $"before {labels[0]}",
                        Label: labels[0],
                        From: from - to - 1 / recording.SampleRate,
                        To: -1 / recording.SampleRate
                    ),
                    (Name: $"after {labels[0]}", Label: labels[0], From: from, To: to),
                };
        var trials = wanted.SelectMany(
            (one, number) =>
            {
                EventChoice.Choose(recording, one.Label, "`Labels`");
                var windows = Excerpt
                    .Of(
                        recording,
                        new Selection
                        {
                            Event = one.Label,
                            From = one.From,
                            To = one.To,
                            Baseline = new TimeRange(one.From, one.To),
                        },
                        warnings
                    )
                    .Windows;
                return windows.Count >= Folds
                    ? windows.Select((window, i) => (window, number, i * Folds / windows.Count))
                    : throw new InputException(
                        $"The class '{one.Name}' has {Wording.Count(windows.Count, "trial")}, and cross-validation needs {Folds}. Name other classes with `Labels`."
                    );
            }
        );
        return new LabelledTrials([.. wanted.Select(one => one.Name)], [.. trials]);
    }
}
