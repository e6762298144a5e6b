namespace EegGpu.Signals;

/// <summary>Leaves out trials whose EEG swings too far, in the window or in its baseline.</summary>
internal static class TrialRejection
{
    private const int ChannelsBlamed = 5;

    public static Trials Apply(Trials trials, double limit, string? label, ICollection<string> warnings)
    {
        if (trials.IsContinuous)
            throw new InputException("`Reject` leaves out trials, and there are none. Add `Event`.");

        int[] eeg = [.. trials.Channels.Where(row => trials.Recording.Channels[row] is { IsEeg: true, IsBad: false })];
        var judged = eeg.Length > 0 ? trials with { Channels = eeg } : trials;
        Swing[] worst = [.. Enumerable.Range(0, trials.Windows.Count).Select(trial => WorstSwing(judged, trial))];
        int[] kept = [.. Enumerable.Range(0, worst.Length).Where(trial => worst[trial].Volts <= limit)];

        string those = label is null ? "trials" : $"'{label}' trials";
        string tooWide = Invariant($"span more than {limit * 1e6:0.#} µV");
        string blame = Blame(worst.Where(swing => swing.Volts > limit));
        if (kept.Length == 0)
        {
            string calmest = Invariant($"{worst.Min(swing => swing.Volts) * 1e6:0.#}");
            throw new InputException(
                $"All {worst.Length} {those} {tooWide}, the calmest {calmest}; worst were {blame}. "
                    + "Raise `Reject`, or `Exclude` those channels."
            );
        }

        int rejected = worst.Length - kept.Length;
        if (rejected > 0)
            warnings.Add($"Rejected {rejected} of {worst.Length} trials, which {tooWide}; worst were {blame}.");
        return trials.Keep(kept);
    }

    private static Swing WorstSwing(Trials trials, int trial)
    {
        var swings = PeakToPeak(trials.Read(trials.Windows[trial]));
        if (trials.Baselines.Count > 0)
            swings = swings.Zip(PeakToPeak(trials.Read(trials.Baselines[trial])), Math.Max);
        return trials.Labels.Zip(swings, (label, volts) => new Swing(label, volts)).MaxBy(swing => swing.Volts);
    }

    private static IEnumerable<double> PeakToPeak(Matrix samples) =>
        samples.EnumerateRows().Select(row => row.Maximum() - row.Minimum());

    private static string Blame(IEnumerable<Swing> rejected)
    {
        var counts = rejected.CountBy(swing => swing.Channel).OrderByDescending(pair => pair.Value);
        return Wording.List(counts.Select(pair => $"{pair.Key} ({pair.Value})"), ChannelsBlamed);
    }

    private readonly record struct Swing(string Channel, double Volts);
}
