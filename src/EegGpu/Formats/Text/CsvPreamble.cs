using System.Text.RegularExpressions;

namespace EegGpu.Formats.Text;

/// <summary>What the lines above a table's samples say of them, in people's words or a device's.</summary>
internal sealed partial class CsvPreamble(string text)
{
    // Hertz. A slower rate such as 1,000 has a mark that groups thousands, and not a decimal one.
    private const double SlowestEeg = 16;

    // The channels that OpenBCI's boards have.
    private static readonly int[] BoardSizes = [16, 8, 4];

    /// <summary>As in "Sample Rate = 250 Hz".</summary>
    public double? Rate
    {
        get
        {
            var match = RateNote().Match(text);
            string digits = match.Groups["rate"].Value;
            if (TextFile.Number(digits) is not { } rate)
                return null;
            bool groupsThousands = rate < SlowestEeg && digits is [.., ',' or '.', _, _, _];
            return match.Groups["kilohertz"].Success || groupsThousands ? rate * 1000 : rate;
        }
    }

    /// <summary>As in "Units: uV"; empty if there is none.</summary>
    public string Unit
    {
        get
        {
            string unit = UnitNote().Match(text).Groups["unit"].Value;
            if (Units.ToVolts(unit) is not null)
                return unit;
            return IsOpenBci ? Units.Microvolts : "";
        }
    }

    /// <summary>The columns' labels, where Emotiv's older programs list them in the title; else null.</summary>
    public string[]? Labels =>
        LabelsNote().Match(text) is { Success: true } match ? TextRows.Split(match.Groups["labels"].Value, ' ') : null;

    public bool IsOpenBci => text.Contains("%OpenBCI") || text.Contains("%OBCI");

    /// <summary>
    /// Which columns are EEG in OpenBCI's older files, which have no labels: those after the counter, and before the
    /// accelerometer. Null for any other file.
    /// </summary>
    /// <param name="signalCount">The columns of numbers, without any clock at the end.</param>
    public Range? BoardChannels(int signalCount)
    {
        if (!IsOpenBci)
            return null;
        int first = text.Contains("Second Column = SampleIndex") ? 2 : 1;
        double? stated = TextFile.Number(ChannelsNote().Match(text).Groups["count"].Value);
        int count = (int?)stated ?? BoardSizes.FirstOrDefault(size => first + size <= signalCount, signalCount - first);
        return first..Math.Max(first, first + count);
    }

    [GeneratedRegex(
        """
            (?: sampl(?:e|ing)[ _]?(?:rate|freq\w*)   # sample rate, SamplingFrequency
              | \bs(?:rate|freq) | \bfs               # srate, sfreq, fs
              | \bsampling(?=\s*:)                    # Emotiv's older programs
            )\b
            (?:\s*[\(\[]Hz[\)\]])?                    # perhaps (Hz)
            [\s:=,;"]*                                # whatever parts a name from its value
            (?:(?:\w+_[0-9.]+;)*eeg_)?                # Emotiv gives a rate for each stream
            (?<rate>[0-9]+(?:[.,][0-9]+)?) \s* (?<kilohertz>kHz)?
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex RateNote();

    [GeneratedRegex(@"\bunits?\b[\s:=,;""]*(?<unit>\w+)", RegexOptions.IgnoreCase)]
    private static partial Regex UnitNote();

    [GeneratedRegex(@"\blabels:(?<labels>[^,;\t\n]+)", RegexOptions.IgnoreCase)]
    private static partial Regex LabelsNote();

    [GeneratedRegex(@"Number of channels\s*=\s*(?<count>[0-9]{1,3})", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelsNote();
}
