using nietras.SeparatedValues;

namespace EegGpu.Formats.Text;

/// <summary>Splits lines of a table into cells. A space as the separator means any run of blanks.</summary>
internal static class TextRows
{
    public static readonly char[] Separators = ['\t', ';', ',', '|', ' '];

    public static string[] Split(string line, char separator)
    {
        if (!line.Contains('"') || line.Count(letter => letter == '"') % 2 == 1)
            return separator == ' '
                ? line.Split([' ', '\t', '\u00A0'], StringSplitOptions.RemoveEmptyEntries)
                : line.Split(separator, StringSplitOptions.TrimEntries);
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

    /// <summary>
    /// The separator under which the lines hold the most numbers. Only one that leaves few scraps can win: a comma cuts
    /// "1,5;2,5" into more pieces than the semicolon does, but not into numbers.
    /// </summary>
    public static char Detect(IReadOnlyList<string> lines) =>
        Separators.MaxBy(separator =>
            lines.Sum(line =>
            {
                string[] cells = Split(line, separator);
                int numbers = cells.Count(cell => TextFile.Number(cell) is not null),
                    scraps = cells.Count(cell => TextFile.Number(cell) is null && cell.AsSpan().ContainsAny("\t;"));
                return cells.Length == 1 && separator != '\t' ? 0 : Math.Max(0, numbers - 2 * scraps);
            })
        );
}
