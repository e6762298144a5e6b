using nietras.SeparatedValues;

namespace EegGpu.Formats.Text;

/// <summary>Splits lines of a table into cells. A space as the separator means any run of blanks.</summary>
internal static class TextRows
{
    /// <summary>In order of preference.</summary>
    public static readonly char[] Separators = ['\t', ';', ',', '|', ' '];

    // How many numbers a scrap, a cell with another separator left in it, costs. A choice.
    private const int ScrapPenalty = 2;

    private static readonly char[] Blanks = [' ', '\t', '\u00A0'];

    public static string[] Split(string line, char separator)
    {
        // A quote without its partner is taken as a letter.
        int quotes = line.AsSpan().Count('"');
        if (quotes > 0 && quotes % 2 == 0)
            return SplitQuoted(line, separator);
        return separator == ' '
            ? line.Split(Blanks, StringSplitOptions.RemoveEmptyEntries)
            : line.Split(separator, StringSplitOptions.TrimEntries);
    }

    /// <summary>
    /// The separator under which the lines hold the most numbers. Only one that leaves few scraps can win: a comma cuts
    /// "1,5;2,5" into more pieces than the semicolon does, but not into numbers.
    /// </summary>
    public static char Detect(IReadOnlyList<string> lines) =>
        Separators.MaxBy(separator => lines.Sum(line => Score(line, separator)));

    /// <summary>The same, where a marker such as "S  1" must not count as a number for the blanks.</summary>
    public static char DetectAmongSamples(IReadOnlyList<string> lines)
    {
        char best = Detect(lines);
        var samples = lines.Where(line => Score(line, best) > 0);
        return best == ' ' ? Separators.First(separator => separator == ' ' || samples.All(Parts(separator))) : best;

        static Func<string, bool> Parts(char separator) =>
            line =>
                Split(line, separator) is { Length: > 1 } cells
                && Score(line, separator) > 0
                && cells.All(cell => cell == "" || TextFile.Number(cell) is not null || !IsOnlyNumbers(cell));
    }

    private static bool IsOnlyNumbers(string cell) => Split(cell, ' ').All(word => TextFile.Number(word) is not null);

    private static int Score(string line, char separator)
    {
        // A line that is left whole counts only for the tab, which so serves a table of one column.
        string[] cells = Split(line, separator);
        if (cells.Length == 1 && separator != '\t')
            return 0;
        int numbers = cells.Count(cell => TextFile.Number(cell) is not null);
        int scraps = cells.Count(cell => TextFile.Number(cell) is null && cell.AsSpan().ContainsAny("\t;"));
        return Math.Max(0, numbers - ScrapPenalty * scraps);
    }

    private static string[] SplitQuoted(string line, char separator)
    {
        using var reader = Sep.New(separator)
            .Reader(options =>
                options with
                {
                    HasHeader = false,
                    Unescape = true,
                    Trim = SepTrim.All,
                    InitialBufferLength = line.Length + 64,
                }
            )
            .FromText(line);
        string[] cells = reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
        return separator == ' ' ? [.. cells.Where(cell => cell != "")] : cells;
    }
}
