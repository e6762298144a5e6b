using EegGpu.Numerics;

namespace EegGpu.Signals;

/// <summary>Finds the trials that an artefact makes so large that one of them would decide an average.</summary>
internal static class GrossTrials
{
    // In amplitude, over all channels and the whole trial. A blink stays well under it, and is left to the covariance.
    private const double MostTimesTypical = 6;

    // Beyond this share, it may be the small trials that are wrong, as when an amplifier was unplugged.
    private const double MostShare = 0.25;

    public static Trials Without(Trials trials, ICollection<string> warnings)
    {
        if (trials.Kept.Count < 2)
            return trials;

        double[] energies = [.. Enumerable.Range(0, trials.Kept.Count).Select(trial => Energy(trials, trial))];

        // The lower median, so that the better of two trials judges the other.
        double typical = energies.Order().ElementAt((energies.Length - 1) / 2);
        double limit = MostTimesTypical * MostTimesTypical * typical;
        int[] ordinary = [.. Enumerable.Range(0, energies.Length).Where(trial => energies[trial] <= limit)];
        if (typical == 0 || ordinary.Length == energies.Length)
            return trials;

        int gross = energies.Length - ordinary.Length;
        if (gross > Math.Max(1, MostShare * energies.Length))
        {
            warnings.Add(
                Invariant(
                    $"{gross} of {energies.Length} trials are over {MostTimesTypical} times as large as the others. "
                ) + "All are used, since the others may be the faulty ones. Look at them, and give `Reject`."
            );
            return trials;
        }

        warnings.Add(
            $"Left out {gross} of {energies.Length} trials, which are over "
                + Invariant($"{MostTimesTypical} times as large as a typical one. Add `KeepBad` to use them.")
        );
        return trials.Keep(ordinary);
    }

    /// <summary>About each channel's own mean, over the trial and its baseline.</summary>
    private static double Energy(Trials trials, int trial)
    {
        var values = trials.Read(trials.Windows[trial]);
        if (trials.Baselines.Count > 0)
            values = Dense.JoinColumns(values.RowCount, [values, trials.Read(trials.Baselines[trial])]);
        values.AddToColumns(values.MeanColumn(), -1);
        return values.Energy();
    }
}
