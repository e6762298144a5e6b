using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats;

internal static class Units
{
    /// <summary>Volts per unit; null if it is not a voltage.</summary>
    public static double? ToVolts(string unit) =>
        unit.Trim().Trim('[', ']', '(', ')').ToLowerInvariant().Replace("olts", "").Replace("olt", "") switch
        {
            "v" => 1,
            "mv" or "milliv" => 1e-3,

            // The micro sign, Greek mu, and what those become when UTF-8, Shift JIS, GBK or a DOS code page is read as Windows-1252, or lost.
            "uv"
            or "microv"
            or "\u00B5v"
            or "\u03BCv"
            or "\u00E2\u00B5v"
            or "\u00EE\u00BCv"
            or "\u0192\u00EAv"
            or "\u00A6\u00ECv"
            or "\u00E6v"
            or "\uFFFDv"
            or "?v" => 1e-6,
            "nv" or "nanov" => 1e-9,
            _ => null,
        };

    public static double Require(string unit) =>
        ToVolts(unit) ?? throw new InputException($"`Unit` is '{unit}'. Give V, mV, uV or nV.");

    /// <summary>
    /// Types and scales channels from the labels and units in a header. A channel in another unit is not EEG and is not scaled.
    /// --unit serves the electrodes that have no unit or, if there are none, overrides a header that is wrong.
    /// </summary>
    public static (Channel[] Channels, double[] Gains) Resolve(
        IReadOnlyList<(string Label, string Unit)> signals,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        int[] garbled =
        [
            .. Enumerable
                .Range(0, signals.Count)
                .Where(i =>
                    signals[i].Unit != ""
                    && ToVolts(signals[i].Unit) is null
                    && StandardPositions.Find(signals[i].Label) is not null
                ),
        ];
        if (options.Unit is not null)
            signals = [.. signals.Select((signal, i) => garbled.Contains(i) ? signal with { Unit = "" } : signal)];
        else if (garbled.Length > 0)
            warnings.Add(
                $"These channels are not taken as EEG, since their unit is '{signals[garbled[0]].Unit}': {Wording.List(garbled.Select(i => signals[i].Label), 6)}. Give `Unit` if they are voltages."
            );
        Channel[] channels =
        [
            .. signals.Select(signal =>
                ChannelTypes.Guess(signal.Label) is var type
                && type == "eeg"
                && signal.Unit != ""
                && ToVolts(signal.Unit) is null
                    ? new Channel(signal.Label, "misc")
                    : new Channel(signal.Label, type)
            ),
        ];
        double[] gains = [.. signals.Select((signal, i) => channels[i].Type == "stim" ? 1 : ToVolts(signal.Unit) ?? 1)];
        int[] electrodes =
        [
            .. Enumerable
                .Range(0, channels.Length)
                .Where(i => channels[i].IsElectrode && (signals[i].Unit == "" || ToVolts(signals[i].Unit) is not null)),
        ];
        int[] unknown = [.. electrodes.Where(i => signals[i].Unit == "")];
        if (options.Unit is null)
        {
            if (unknown.Length > 0)
                warnings.Add(
                    $"These channels have no unit, so their values are taken as they are: {Wording.List(unknown.Select(i => signals[i].Label), 6)}. Give `Unit` if they are not volts."
                );
            return (channels, gains);
        }

        double given = Require(options.Unit);
        if (unknown.Length == 0 && electrodes.Any(i => gains[i] != given))
            warnings.Add(
                $"`Unit` {options.Unit} overrides the file's own {Wording.List(electrodes.Select(i => signals[i].Unit).Distinct())}."
            );
        foreach (int i in unknown.Length > 0 ? unknown : electrodes)
            gains[i] = given;
        return (channels, gains);
    }
}
