using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Turns the units in a header, and the user's <c>Unit</c>, into each channel's type and gain.</summary>
internal static class Units
{
    public const string Microvolts = "µV";

    /// <summary>Stands for the unit of a channel that is taken not to be a voltage.</summary>
    public const string NoVoltage = "none";

    // How many channels a warning names. A choice that keeps it to about a line.
    private const int MostListed = 6;

    /// <summary>Volts per unit; null if it is not a voltage.</summary>
    public static double? ToVolts(string unit)
    {
        string bare = unit.Trim().Trim('[', ']', '(', ')').ToLowerInvariant();
        string abbreviated = bare.Replace("olts", "").Replace("olt", "");
        return abbreviated switch
        {
            "v" => 1,
            "mv" or "milliv" => 1e-3,
            "uv" or "microv" => 1e-6,

            // The micro sign and Greek mu.
            "\u00B5v" or "\u03BCv" => 1e-6,

            // What those become when UTF-8, Shift JIS, GBK or a DOS code page is read as Windows-1252.
            "\u00E2\u00B5v" or "\u00EE\u00BCv" or "\u0192\u00EAv" or "\u00A6\u00ECv" or "\u00E6v" => 1e-6,

            // And when they are lost.
            "\uFFFDv" or "?v" => 1e-6,
            "nv" or "nanov" => 1e-9,
            _ => null,
        };
    }

    public static double Require(string unit) =>
        ToVolts(unit) ?? throw new InputException($"`Unit` is '{unit}'. Give V, mV, uV or nV.");

    /// <summary>
    /// Types and scales channels from the labels and units in a header. A channel in another unit is not EEG and is not
    /// scaled. The <c>Unit</c> option serves the electrodes that have no unit or, if there are none, overrides a header
    /// that is wrong.
    /// </summary>
    public static (Channel[] Channels, double[] Gains) Resolve(
        IReadOnlyList<(string Label, string Unit)> signals,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        var garbled = WithGarbledUnits(signals);
        if (options.Unit is null)
            WarnOfGarbledUnits(garbled, warnings);
        else
            signals = [.. signals.Select(signal => garbled.Contains(signal) ? (signal.Label, "") : signal)];

        Channel[] channels = [.. signals.Select(signal => new Channel(signal.Label, TypeOf(signal)))];
        double[] gains = [.. signals.Select((signal, i) => channels[i].Type == "stim" ? 1 : ToVolts(signal.Unit) ?? 1)];
        var rows = Enumerable.Range(0, channels.Length);
        int[] electrodes = [.. rows.Where(i => channels[i].IsElectrode && !IsOtherUnit(signals[i].Unit))];
        int[] unitless = [.. electrodes.Where(i => signals[i].Unit == "")];
        if (options.Unit is null)
        {
            if (unitless.Length > 0)
                warnings.Add(
                    "These channels have no unit, so their values are taken as they are: "
                        + Wording.List(unitless.Select(i => signals[i].Label), MostListed)
                        + ". Give `Unit` if they are not volts."
                );
            return (channels, gains);
        }

        double given = Require(options.Unit);
        if (unitless.Length == 0 && electrodes.Any(i => gains[i] != given))
        {
            string own = Wording.List(electrodes.Select(i => signals[i].Unit).Distinct());
            warnings.Add($"`Unit` {options.Unit} overrides the file's own {own}.");
        }

        foreach (int i in unitless.Length > 0 ? unitless : electrodes)
            gains[i] = given;
        return (channels, gains);
    }

    /// <summary>Whether a unit is given, and is not a voltage.</summary>
    private static bool IsOtherUnit(string unit) => unit != "" && ToVolts(unit) is null;

    /// <summary>
    /// An electrode measures a voltage, so any other unit on one is probably misspelt. It is then so on every channel
    /// that has it. Where no label shows an electrode and nothing is in volts, it is the commonest unit.
    /// </summary>
    private static (string Label, string Unit)[] WithGarbledUnits(IReadOnlyList<(string Label, string Unit)> signals)
    {
        var others = signals.Where(signal => IsOtherUnit(signal.Unit) && signal.Unit != NoVoltage).ToArray();
        var suspects = others.Where(signal => ChannelTypes.Guess(signal.Label) == "eeg").ToArray();
        var units = suspects.Where(signal => ChannelTypes.IsSurelyEeg(signal.Label)).Select(signal => signal.Unit);
        if (suspects.Length > 0 && !signals.Any(signal => TypeOf(signal) == "eeg"))
            units = units.Append(suspects.CountBy(signal => signal.Unit).MaxBy(pair => pair.Value).Key);
        return [.. others.Where(signal => units.Contains(signal.Unit))];
    }

    private static string TypeOf((string Label, string Unit) signal)
    {
        string type = ChannelTypes.Guess(signal.Label);
        return type == "eeg" && IsOtherUnit(signal.Unit) ? "misc" : type;
    }

    private static void WarnOfGarbledUnits((string Label, string Unit)[] garbled, ICollection<string> warnings)
    {
        if (garbled.Length == 0)
            return;
        string labels = Wording.List(garbled.Select(signal => signal.Label), MostListed);
        warnings.Add(
            $"These channels are not taken as EEG, since their unit is '{garbled[0].Unit}': {labels}. "
                + "Give `Unit` if they are voltages."
        );
    }
}
