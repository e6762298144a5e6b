using EegGpu.Signals;

namespace EegGpu.Localization.Sources;

/// <summary>Signs that a fit, however close, does not describe a brain.</summary>
internal static class Plausibility
{
    // Evoked sources reach tens of nA m, and spikes a thousand or two.
    private const double WeakestMoment = 1e-11;
    private const double StrongestMoment = 2e-5;

    // Real activity too can be nearly constant over a window of up to this many samples.
    private const int ShortWindow = 10;

    // As a share of the data's power. Fields that overlap can pass 1 by a little.
    private const double MostPower = 1.2;

    public static IEnumerable<string> Doubts(Average average, IReadOnlyList<Source> sources)
    {
        if (sources.Count == 0)
            yield break;

        if (MayHoldOffset(average))
        {
            yield return "Nine tenths of the data is constant in time, and there is no baseline. "
                + "If that is the amplifier's offset, the sources are wrong: give `Baseline`.";
        }

        double peak = sources.Max(source => source.Waveform.Max(Math.Abs));
        if (peak is < WeakestMoment or > StrongestMoment)
        {
            yield return Invariant($"The strongest source has {peak * 1e9:G3} nA m, which no brain has. ")
                + "Check that the data is in volts (`Unit`), and any lead field in V per A m.";
        }

        if (sources.Any(source => source.Power > MostPower))
        {
            yield return "A source alone has more power than the data, "
                + "so some sources partly cancel and their positions are unsure. "
                + "Try a shorter window or fewer `MaxDipoles`.";
        }
    }

    private static bool MayHoldOffset(Average average) =>
        average.Baselines.Count == 0
        && average.Data.ColumnCount > ShortWindow
        && SignalChecks.IsMostlyConstant(average.Data);
}
