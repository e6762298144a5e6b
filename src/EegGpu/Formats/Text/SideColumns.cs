using System.Text.RegularExpressions;

namespace EegGpu.Formats.Text;

/// <summary>Finds the columns that look like signals or markers, and prove beside the others to be neither.</summary>
internal static partial class SideColumns
{
    /// <param name="columns">As their own headings and cells describe them.</param>
    /// <param name="rows">The table's first lines of numbers.</param>
    public static IEnumerable<CsvColumn> Recast(CsvColumn[] columns, string[][] rows)
    {
        int[] electrodes = Electrodes(columns);
        string[][] samples = [.. rows.Where(row => electrodes.Any(column => IsFilled(row, column)))];
        bool hasMarkers = columns.Any(column => column.Role == ColumnRole.Events && !Detail().IsMatch(column.Label));
        bool hasValues = columns.Any(column => MarkerValue().IsMatch(column.Label));
        return columns.Select((column, place) => column with { Role = RoleOf(column, place) });

        ColumnRole RoleOf(CsvColumn column, int place) =>
            column.Role switch
            {
                ColumnRole.Events when hasMarkers && Detail().IsMatch(column.Label) => ColumnRole.EventDetail,
                ColumnRole.Events when hasValues && MarkerKind().IsMatch(column.Label) => ColumnRole.EventDetail,
                ColumnRole.Signal when HasOwnLines(place) => ColumnRole.OtherSensor,
                var role => role,
            };

        bool HasOwnLines(int place) =>
            samples.Length > 0 && rows.Any(row => IsFilled(row, place)) && !samples.Any(row => IsFilled(row, place));
    }

    private static bool IsFilled(string[] row, int column) => !CsvLayout.IsMissing(CsvLayout.Cell(row, column));

    /// <summary>The columns that are surely EEG or, if none is, those that may be.</summary>
    private static int[] Electrodes(CsvColumn[] columns)
    {
        var signals = Enumerable.Range(0, columns.Length).Where(place => columns[place].Role == ColumnRole.Signal);
        int[] sure = [.. signals.Where(place => ChannelTypes.IsSurelyEeg(columns[place].Label))];
        return sure.Length > 0 ? sure : [.. signals.Where(place => ChannelTypes.Guess(columns[place].Label) == "eeg")];
    }

    [GeneratedRegex(
        "^(event|marker|trigger|stim[a-z]*)[ _.]?(date|time|onset|latency|duration)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Detail();

    [GeneratedRegex("^marker[ _.]?value", RegexOptions.IgnoreCase)]
    private static partial Regex MarkerValue();

    [GeneratedRegex("^marker[ _.]?(index|type)$", RegexOptions.IgnoreCase)]
    private static partial Regex MarkerKind();
}
