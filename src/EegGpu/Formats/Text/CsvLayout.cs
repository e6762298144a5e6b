using System.Text.RegularExpressions;
using EegGpu.Electrodes;

namespace EegGpu.Formats.Text;

internal enum ColumnRole
{
    Signal,
    Time,
    Events,
    Ignored,
}

internal sealed record CsvColumn(string Label, string Unit, ColumnRole Role);

/// <summary>What the first lines of a table of samples show: its separator, header and units, and what each column is.</summary>
internal sealed partial class CsvLayout
{
    private const int LinesExamined = 400;

    public CsvLayout(string path)
    {
        using var reader = TextFile.Open(path);
        string[] lines = [.. TextFile.Lines(reader).Take(LinesExamined)];
        Separator = TextRows.Detect([.. lines.Where(line => !IsComment(line)).TakeLast(20)]);
        string[][] rows = [.. lines.Select(line => TextRows.Split(line, Separator))];

        // Samples begin at the first line with about as many numbers as the table's last lines have. A title may hold a number or two.
        int[] numbers = [.. rows.Select((row, i) => IsComment(lines[i]) ? 0 : row.Count(IsValue))];
        int usual = numbers
            .Where(count => count > 0)
            .TakeLast(21)
            .Order()
            .ElementAtOrDefault(Math.Min(numbers.Count(count => count > 0), 21) / 2);
        if (usual == 0)
            throw new InputException(
                $"{path} holds no signal: there are no numbers in its first {lines.Length} lines. It needs a line of channel labels, then one line for each sample."
            );
        int words = rows.Where((_, i) => numbers[i] >= usual).TakeLast(21).Max(Words);
        FirstLine = Enumerable.Range(0, rows.Length).First(i => 2 * numbers[i] > usual && Words(rows[i]) <= words);

        // pandas heads unnamed columns with 0, 1, 2, ...
        bool isNumbered =
            FirstLine == 0
            && rows.Length > 1
            && rows[0].SkipWhile(cell => cell == "").ToArray() is { Length: >= 3 } names
            && names.Select((name, i) => name == $"{i}").All(counts => counts);
        FirstLine += isNumbered ? 1 : 0;
        string[][] samples =
        [
            .. rows.Index().Skip(FirstLine).Where(row => numbers[row.Index] > 0).Select(row => row.Item),
        ];
        int width = samples[0].Length - samples[0].Reverse().TakeWhile(cell => cell == "").Count();

        // The header is the nearest line above that is as wide, even if it is commented out. A line of units may lie between.
        string[][] above =
        [
            .. lines
                .Take(FirstLine)
                .Select(line => TextRows.Split(line.TrimStart('#', '%', '/', ' '), Separator))
                .Where(row => row.Any(cell => cell.Any(char.IsLetterOrDigit)))
                .Reverse(),
        ];
        bool hasUnits =
            above is [var last, var before, ..]
            && before.Length >= width
            && 2 * last.Count(cell => Units.ToVolts(cell) is not null || cell is ['(' or '[', .., ')' or ']'])
                >= last.Count(cell => cell != "");
        string[]? header = above
            .Skip(hasUnits ? 1 : 0)
            .FirstOrDefault(row =>
                row.Count(cell => cell != "") >= Math.Max(1, width - 1) && (Separator != ' ' || row.Length <= width)
            );

        // R writes row names with no heading above them.
        header = header?.Length == width - 1 ? ["", .. header] : header;
        Preamble = string.Join('\n', lines.Take(FirstLine));
        Columns =
        [
            .. Enumerable
                .Range(0, Math.Max(width, header?.Length ?? 0))
                .Select(column =>
                    Describe(
                        header is null ? $"Ch{column + 1}" : header.ElementAtOrDefault(column) ?? "",
                        hasUnits ? above[0].ElementAtOrDefault(column) ?? "" : "",
                        [.. samples.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell != "")]
                    )
                ),
        ];
        if (
            Columns.Length > RecordingFile.MostChannels
            || (header is null && width > 512 && width > samples.Length)
            || samples.Count(row => StandardPositions.Find(row[0]) is not null) > samples.Length / 2
        )
            throw new InputException(
                $"{path} has a line for each electrode. A recording needs a column for each, and a line for each sample; positions go to `Electrodes`."
            );
        HasHeader = header is not null;
    }

    public char Separator { get; }

    /// <summary>Counted from 0.</summary>
    public int FirstLine { get; }

    public bool HasHeader { get; }

    public CsvColumn[] Columns { get; }

    /// <summary>A rate given in the lines above the samples, such as "Sample Rate = 250 Hz".</summary>
    public double? StatedRate =>
        RateNote().Match(Preamble) is { Success: true } match
            ? TextFile.Number(match.Groups[1].Value) * (match.Groups[2].Success ? 1000 : 1)
            : null;

    /// <summary>A unit given there, such as "Units: uV".</summary>
    public string StatedUnit =>
        UnitNote().Match(Preamble).Groups[1].Value is var unit && Units.ToVolts(unit) is not null ? unit : "";

    private string Preamble { get; }

    public static bool IsComment(string line) =>
        line.AsSpan().TrimStart(" \"") is ['#' or '%', ..] or ['/', '/', ..]
        && !line.StartsWith("#N/A", StringComparison.Ordinal);

    public static bool IsMissing(string cell) =>
        cell.ToUpperInvariant() is "" or "NA" or "N/A" or "#N/A" or "NULL" or "NONE" or "NAN";

    private static bool IsValue(string cell) => TextFile.Number(cell) is not null;

    private static int Words(string[] row) => row.Count(cell => !IsMissing(cell) && !IsValue(cell));

    private static CsvColumn Describe(string heading, string unit, string[] cells)
    {
        if (
            UnitSuffix().Match(heading) is { Success: true } suffix
            && suffix.Groups["unit"].Value is var named
            && (Units.ToVolts(named) is not null || TimeHeading().IsMatch(heading))
        )
            (heading, unit) = (heading[..suffix.Index], named);
        bool isNumeric =
            cells.Length > 0
            && !cells[0].Contains(':')
            && 2 * cells.Count(cell => IsValue(cell) || IsMissing(cell) || char.IsDigit(cell[0])) > cells.Length;
        var role =
            TimeHeading().IsMatch(heading) && cells.Length > 0 ? ColumnRole.Time
            : heading == "" ? ColumnRole.Ignored
            : EventHeading().IsMatch(heading) || ChannelTypes.Guess(heading) == "stim" ? ColumnRole.Events
            : isNumeric ? ColumnRole.Signal
            : ColumnRole.Ignored;
        return new CsvColumn(heading, unit.Trim('(', ')', '[', ']'), role);
    }

    [GeneratedRegex(@"\s*[\(\[](?<unit>[^\)\]]{1,12})[\)\]]$|[_ /](?<unit>[uµμmn]V|ms|s|sec|us)$")]
    private static partial Regex UnitSuffix();

    [GeneratedRegex(
        @"^(time(s|stamps?|_?stamps?)?|t|secs?|seconds|ms|msec|milliseconds|datetime|latency|zeit|temps|tiempo)($|[^a-z0-9])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeHeading();

    [GeneratedRegex("^(elements|annotation|label|condition|class|comment|note)", RegexOptions.IgnoreCase)]
    private static partial Regex EventHeading();

    [GeneratedRegex(
        @"(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|\bs(?:rate|freq)|\bfs)\b(?:\s*[\(\[]Hz[\)\]])?[\s:=,;""]*([0-9]+(?:[.,][0-9]+)?)\s*(kHz)?",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex RateNote();

    [GeneratedRegex(@"\bunits?\b[\s:=,;""]*(\w+)", RegexOptions.IgnoreCase)]
    private static partial Regex UnitNote();
}
