using System.Text.RegularExpressions;
using EegGpu.Electrodes;

namespace EegGpu.Formats.Text;

/// <summary>
/// What the first lines of a table of samples show: its separator, header and units, and what each column is.
/// </summary>
internal sealed partial class CsvLayout
{
    // Of the lines that are examined, the last are the surest to be samples, so they show the separator and what a line
    // of samples is like. The three numbers are choices.
    private const int LinesExamined = 400;
    private const int SeparatorLines = 20;
    private const int TypicalLines = 21;

    // Fewer cells that count 0, 1, 2... are taken as samples. A choice.
    private const int FewestNumberedColumns = 3;

    // More unnamed columns than this are more likely samples than channels. A choice.
    private const int MostUnnamedChannels = 512;

    // So many lines of one width are no accident. A choice.
    private const int FewestOfAWidth = 3;

    public CsvLayout(string path)
    {
        using var reader = TextFile.Open(path);
        string[] texts = [.. TextFile.Lines(reader).Take(LinesExamined)];
        IsMuseLog = texts.Any(MuseLog.IsEeg);
        if (IsMuseLog)
            texts = [.. texts.Select(MuseLog.ToTableLine)];
        var lastLines = texts.Where(text => text != "" && !IsComment(text)).TakeLast(SeparatorLines);
        Separator = TextRows.DetectAmongSamples([.. lastLines]);
        Line[] lines = [.. texts.Select(Parse)];
        FirstLine = IsMuseLog ? 0 : FindFirstLine(lines, path);
        Preamble = new CsvPreamble(string.Join('\n', texts[..FirstLine]));

        string[][] samples = [.. lines[FirstLine..].Where(line => line.Numbers > 0).Select(line => line.Cells)];
        if (samples.Length == 0)
            throw NoSignal(path, lines.Length);
        int[] widths = [.. samples.Select(row => Array.FindLastIndex(row, cell => cell != "") + 1).Order()];
        int width = widths[widths.Length / 2];
        var (header, units) = FindHeader(texts[..FirstLine], width);
        if (header is null && !Preamble.IsOpenBci)
        {
            header = BrainFlowTable.Header(samples, width);
            IsBrainFlow = header is not null;
        }

        HasHeader = header is not null;
        Columns =
            !HasHeader && Preamble.IsOpenBci
                ? DescribeRagged(samples, widths)
                : DescribeColumns(header, units, samples, width);
        if (IsTransposed(samples, width))
            throw new InputException(
                $"{path} has a line for each electrode. A recording needs a column for each, "
                    + "and a line for each sample; positions go to `Electrodes`."
            );
    }

    public char Separator { get; }

    /// <summary>The first line of samples, counted from 0.</summary>
    public int FirstLine { get; }

    public bool HasHeader { get; }

    public bool IsMuseLog { get; }

    public bool IsBrainFlow { get; }

    /// <summary>
    /// The last is one more than the table has: some devices add a marker to a line under no heading.
    /// </summary>
    public CsvColumn[] Columns { get; }

    public CsvPreamble Preamble { get; }

    /// <summary>Whether it begins with #, % or //. A spreadsheet's #N/A or #VALUE! is a cell.</summary>
    public static bool IsComment(string line) =>
        line.AsSpan().TrimStart(" \"") is ['#' or '%', ..] or ['/', '/', ..] && !SpreadsheetError().IsMatch(line);

    /// <summary>Whether a cell is a number, or stands where one should be.</summary>
    public static bool MayBeSample(string cell) => IsValue(cell) || IsMissing(cell) || SpreadsheetError().IsMatch(cell);

    public static bool IsMissing(string cell) =>
        cell.ToUpperInvariant() is "" or "NA" or "N/A" or "#N/A" or "NULL" or "NONE" or "NAN";

    public static bool IsValue(string cell) => TextFile.Number(cell) is not null;

    /// <summary>Empty beyond the end of the row.</summary>
    public static string Cell(string[] row, int column) => column < row.Length ? row[column] : "";

    public IEnumerable<string> Lines(TextReader reader) =>
        IsMuseLog ? TextFile.Lines(reader).Select(MuseLog.ToTableLine) : TextFile.Lines(reader);

    /// <summary>Where in a line the columns of a role are.</summary>
    public int[] PlacesOf(ColumnRole role) =>
        [.. Enumerable.Range(0, Columns.Length).Where(column => Columns[column].Role == role)];

    /// <summary>
    /// Samples begin at the first line with about as many numbers as the table's last lines have, and no more words. A
    /// title may hold a number or two.
    /// </summary>
    private static int FindFirstLine(Line[] lines, string path)
    {
        int[] counts = [.. lines.Select(line => line.Numbers).Where(count => count > 0).TakeLast(TypicalLines).Order()];
        if (counts.Length == 0)
            throw NoSignal(path, lines.Length);
        int usualNumbers = counts[counts.Length / 2];
        int mostWords = lines
            .Where(line => line.Numbers >= usualNumbers)
            .TakeLast(TypicalLines)
            .Max(line => line.Words);
        int first = Array.FindIndex(lines, line => 2 * line.Numbers > usualNumbers && line.Words <= mostWords);
        bool isHeader = first == 0 && lines.Length > 1 && CountsColumns(lines[0].Cells);
        if (isHeader)
            return 1;

        // The very first samples may have holes in them, or a marker.
        string[] typical = lines.Last(line => line.Numbers >= usualNumbers).Cells;
        while (first > 0 && (IsLike(lines[first - 1], typical) || IsSpoilt(lines, first - 1, typical)))
            first--;
        return first;
    }

    /// <summary>Whether a line has no word in any column where a typical line of samples has a number.</summary>
    private static bool IsLike(Line line, string[] typical)
    {
        var cells = line.Cells.Where((_, column) => IsValue(Cell(typical, column))).ToArray();
        bool isWhole = cells.Length == typical.Count(IsValue) && cells.Any(cell => cell != "");
        return isWhole && cells.All(MayBeSample) && !IsComment(line.Cells[0]) && !CountsColumns(line.Cells);
    }

    /// <summary>
    /// Whether a line with words among its numbers is a sample, and not a header that numbers its channels. It is if
    /// it has fractions, or if there is a header above it.
    /// </summary>
    private static bool IsSpoilt(Line[] lines, int index, string[] typical)
    {
        var numbers = TextFile.Numbers(lines[index].Cells.Where((_, column) => IsValue(Cell(typical, column))));
        double[] values = [.. numbers.OfType<double>()];
        if (lines[index].Numbers == 0 || numbers.Length != typical.Count(IsValue) || 2 * values.Length < numbers.Length)
            return false;
        if (!values.All(double.IsInteger) && 2 * values.Length > numbers.Length)
            return true;
        bool countsUp = values.Length > 1 && values.Index().All(value => value.Item == values[0] + value.Index);
        return !countsUp && lines[..index].Any(above => above.Numbers == 0 && above.Words >= numbers.Length);
    }

    /// <summary>OpenBCI's first program adds the auxiliary inputs only to the lines that have them.</summary>
    private static CsvColumn[] DescribeRagged(string[][] samples, int[] sortedWidths)
    {
        int[] usual =
        [
            .. sortedWidths.CountBy(width => width).Where(one => one.Value >= FewestOfAWidth).Select(one => one.Key),
        ];
        if (usual.Length == 0)
            usual = [sortedWidths[sortedWidths.Length / 2]];
        var columns = DescribeColumns(header: null, units: [], samples, usual[^1]);
        foreach (int optional in Enumerable.Range(usual[0], usual[^1] - usual[0]))
            columns[optional] = columns[optional] with { Role = ColumnRole.OtherSensor };
        return columns;
    }

    private static InputException NoSignal(string path, int lineCount) =>
        new(
            $"{path} holds no signal: there are no samples in its first {lineCount} lines. "
                + "It needs a line of channel labels, then one line for each sample."
        );

    /// <summary>pandas heads unnamed columns with 0, 1, 2 and so on.</summary>
    private static bool CountsColumns(string[] cells)
    {
        string[] names = [.. cells.SkipWhile(cell => cell == "")];
        var numbers = Enumerable.Range(0, names.Length).Select(number => $"{number}");
        return names.Length >= FewestNumberedColumns && names.SequenceEqual(numbers);
    }

    /// <summary>Whether at least half of the filled cells are a voltage's unit, or anything in brackets.</summary>
    private static bool IsLineOfUnits(string[] cells)
    {
        int units = cells.Count(cell => Units.ToVolts(cell) is not null || cell is ['(' or '[', .., ')' or ']']);
        return 2 * units >= cells.Count(cell => cell != "");
    }

    private static CsvColumn[] DescribeColumns(string[]? header, string[] units, string[][] samples, int width)
    {
        var columns = new CsvColumn[Math.Max(width, header?.Length ?? 0)];
        for (int column = 0; column < columns.Length; column++)
        {
            string heading = header is null ? $"Ch{column + 1}" : Cell(header, column);
            string[] cells = [.. samples.Select(row => Cell(row, column)).Where(cell => cell != "")];
            columns[column] = CsvColumn.Describe(heading, Cell(units, column), cells);
        }

        // Blank headings at the end are only a separator too many.
        var named = columns[..Math.Max(width, Array.FindLastIndex(columns, column => column.Label != "") + 1)];
        return [.. SideColumns.Recast(named, samples), new CsvColumn("", "", ColumnRole.Events)];
    }

    private Line Parse(string text)
    {
        string[] cells = TextRows.Split(text, Separator);
        return new Line(cells, Numbers: IsComment(text) ? 0 : cells.Count(IsValue));
    }

    /// <summary>
    /// The header is the nearest line above the samples that is as wide, even if it is commented out. A line of units
    /// may lie between.
    /// </summary>
    private (string[]? Header, string[] Units) FindHeader(string[] textsAbove, int width)
    {
        if (IsMuseLog)
            return (MuseLog.Header, []);
        if (Preamble.Labels is { } listed && listed.Length >= width)
            return (listed, []);
        string[][] nearestFirst =
        [
            .. textsAbove
                .Where(text => !text.Contains(" = "))
                .Select(text => TextRows.Split(text.TrimStart('#', '%', '/', ' '), Separator))
                .Where(row => row.Any(cell => cell.Any(char.IsLetterOrDigit)))
                .Reverse(),
        ];
        bool hasUnits = nearestFirst is [var nearest, var next, ..] && next.Length >= width && IsLineOfUnits(nearest);
        string[]? header = nearestFirst.Skip(hasUnits ? 1 : 0).FirstOrDefault(row => FitsAsHeader(row, width));

        // R writes row names with no heading above them.
        if (header?.Length == width - 1)
            header = ["", .. header];
        return (header, hasUnits ? nearestFirst[0] : []);
    }

    /// <summary>One heading may be missing. Where blanks separate, a line with too many words is a title.</summary>
    private bool FitsAsHeader(string[] row, int width) =>
        row.Count(cell => cell != "") >= Math.Max(1, width - 1) && (Separator != ' ' || row.Length <= width);

    /// <summary>Whether the lines, not the columns, seem to be the electrodes.</summary>
    private bool IsTransposed(string[][] samples, int width)
    {
        if (Columns.Length - 1 > RecordingFile.MostChannels)
            return true;
        if (!HasHeader && width > MostUnnamedChannels && width > samples.Length)
            return true;
        int labelledLines = samples.Count(row => StandardPositions.Find(row[0]) is not null);
        return labelledLines > samples.Length / 2;
    }

    // In any language: #DIV/0!, #WERT!, #NAME?, #N/A, #NV.
    [GeneratedRegex(@"^[ ""]*#([\p{Lu}/0_¡¿]+[!?]|N/[AD]|NV|Н/Д)(?![\p{L}])")]
    private static partial Regex SpreadsheetError();

    /// <summary>A line's cells, and how many of them are numbers. A comment counts as having none.</summary>
    private sealed record Line(string[] Cells, int Numbers)
    {
        public int Words => Cells.Count(cell => !IsMissing(cell) && !IsValue(cell));
    }
}
