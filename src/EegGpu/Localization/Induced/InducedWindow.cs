using EegGpu.Recordings;

namespace EegGpu.Localization.Induced;

/// <summary>Chooses the window and the baseline whose powers are compared.</summary>
internal static class InducedWindow
{
    // Seconds: the window, and the baseline before it, where none is given. A rhythm needs some cycles to show.
    private const double UsualSpan = 1;

    public static Selection WithDefaults(Selection selection, Recording recording)
    {
        if (selection.Event is null && !recording.IsEpoched)
            throw new InputException(
                "`Induced` needs single trials. Give `Event`, or a file of epochs in place of their average."
            );
        double from = selection.From ?? 0;
        double lastBeforeEvent = -0.5 / recording.SampleRate;
        var baseline = selection.Baseline;
        if (baseline is null && (from < 0 || !recording.IsEpoched))
            baseline = new TimeRange(from < 0 ? from : -UsualSpan, lastBeforeEvent);

        // A window must not hold the baseline that it is compared with.
        if (selection.Minus is null && baseline is { } compared && from <= compared.To)
            from = StartAfter(compared, selection, recording.SampleRate) ?? from;
        bool endsSooner =
            recording.IsEpoched && recording.TimeOf(recording.SampleCount - 1) < Math.Max(0, from) + UsualSpan;
        double? to = selection.To ?? (endsSooner ? null : Math.Max(0, from) + UsualSpan);
        return selection with { From = from, To = to, Baseline = baseline };
    }

    /// <summary>Null for a window that ends before the baseline begins.</summary>
    private static double? StartAfter(TimeRange baseline, Selection selection, double rate)
    {
        if (selection.To <= baseline.From)
            return null;
        if (selection.To <= baseline.To + 1 / rate)
            throw new InputException(
                "The window lies within the baseline that it would be compared with. Give a later `To`, an earlier "
                    + "`Baseline`, or `Minus`."
            );
        return selection.Baseline is null ? 0 : baseline.To;
    }
}
