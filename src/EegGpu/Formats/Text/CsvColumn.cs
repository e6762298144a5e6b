using System.Text.RegularExpressions;

namespace EegGpu.Formats.Text;

internal enum ColumnRole
{
    Signal,
    Time,
    Events,

    /// <summary>A marker's number, kind or time, which Emotiv and OpenViBE give beside its value.</summary>
    EventDetail,

    /// <summary>A sensor that has lines of its own between the samples, or cells on only some of them.</summary>
    OtherSensor,
    Ignored,
}

/// <summary>One column of a table of samples. The unit is empty if the table gives none.</summary>
internal sealed partial record CsvColumn(string Label, string Unit, ColumnRole Role)
{
    /// <param name="heading">It may end in a unit, which then wins.</param>
    /// <param name="unit">From the table's line of units.</param>
    /// <param name="cells">The column's first cells, without the empty ones.</param>
    public static CsvColumn Describe(string heading, string unit, string[] cells)
    {
        var suffix = UnitSuffix().Match(heading);
        string suffixUnit = suffix.Groups["unit"].Value;
        if (suffix.Success && (Units.ToVolts(suffixUnit) is not null || TimeHeading().IsMatch(heading)))
        {
            heading = heading[..suffix.Index];
            unit = suffixUnit;
        }

        return new CsvColumn(heading, unit.Trim('(', ')', '[', ']'), RoleOf(heading, cells));
    }

    private static ColumnRole RoleOf(string heading, string[] cells)
    {
        if (TimeHeading().IsMatch(heading) && cells.Length > 0)
            return ColumnRole.Time;
        if (heading == "")
            return ColumnRole.Ignored;
        if (EventHeading().IsMatch(heading) || ChannelTypes.Guess(heading) == "stim")
            return ColumnRole.Events;
        return IsNumeric(cells) ? ColumnRole.Signal : ColumnRole.Ignored;
    }

    /// <summary>Whether most cells are numbers, missing or begin as a number. A colon marks a clock's times.</summary>
    private static bool IsNumeric(string[] cells)
    {
        if (cells.Length == 0 || cells[0].Contains(':'))
            return false;
        int numeric = cells.Count(cell => CsvLayout.MayBeSample(cell) || char.IsDigit(cell[0]));
        return 2 * numeric > cells.Length;
    }

    [GeneratedRegex(
        """
              \s* [\(\[] (?<unit>[^\)\]]{1,12}) [\)\]] $              # anything short in brackets: Cz (uV), time [ms]
            | [_ /] (?<unit>[u\u00B5\u03BCmn]V | ms | s | sec | us) $ # or a known unit after a mark: Cz_uV, time/s
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex UnitSuffix();

    [GeneratedRegex(
        """
            ^( time(s|stamps?|_?stamps?)? | t | datetime | latency
             | secs? | seconds | ms | msec | milliseconds   # a unit alone
             | zeit | temps | tiempo                        # German, French and Spanish
             )
            ($|[^a-z0-9])                                   # as a whole word: T7 is an electrode
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex TimeHeading();

    [GeneratedRegex("^(elements|annotation|label|condition|class|comment|note|tag)", RegexOptions.IgnoreCase)]
    private static partial Regex EventHeading();
}
