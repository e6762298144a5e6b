namespace EegGpu.Signals;

/// <summary>Leaves out trials whose EEG swings too far.</summary>
internal static class TrialRejection
{
    public static Excerpt Apply(Excerpt excerpt, double limit, ICollection<string> warnings)
    {
        Require.Positive(limit, option: "Reject");
        if (!excerpt.HasTrials)
            throw new InputException("`Reject` leaves out trials, and there are none. Add `Event`.");
        int[] eeg =
        [
            .. excerpt.Channels.Where(row => excerpt.Recording.Channels[row] is { IsEeg: true, IsBad: false }),
        ];
        var judged = excerpt with { Channels = eeg.Length > 0 ? eeg : excerpt.Channels };
        var worst = excerpt
            .Windows.Select(
                (window, trial) =>
                    Swings(judged.Read(window))
                        .Zip(
                            excerpt.Baselines.Count > trial
                                ? Swings(judged.Read(excerpt.Baselines[trial]))
                                : judged.Channels.Select(_ => 0.0),
                            Math.Max
                        )
                        .Index()
                        .MaxBy(channel => channel.Item)
            )
            .ToArray();
        int[] kept = [.. Enumerable.Range(0, worst.Length).Where(trial => worst[trial].Item <= limit)];
        string[] labels = judged.Labels;
        string blame = Wording.List(
            worst
                .Where(swing => swing.Item > limit)
                .CountBy(swing => labels[swing.Index])
                .OrderByDescending(pair => pair.Value)
                .Select(pair => $"{pair.Key} ({pair.Value})"),
            5
        );
        if (kept.Length == 0)
            throw new InputException(
                Invariant(
                    $"All {worst.Length} trials span more than {limit * 1e6:0.#} µV, the calmest {worst.Min(swing => swing.Item) * 1e6:0.#}; worst were {blame}. Raise `Reject`, or `Exclude` those channels."
                )
            );
        if (kept.Length < worst.Length)
            warnings.Add(
                Invariant(
                    $"Rejected {worst.Length - kept.Length} of {worst.Length} trials, which span more than {limit * 1e6:0.#} µV; worst were {blame}."
                )
            );
        return excerpt with
        {
            Windows = [.. kept.Select(trial => excerpt.Windows[trial])],
            Baselines = excerpt.Baselines.Count == 0 ? [] : [.. kept.Select(trial => excerpt.Baselines[trial])],
        };
    }

    private static IEnumerable<double> Swings(Matrix samples) =>
        samples.EnumerateRows().Select(row => row.Maximum() - row.Minimum());
}
