using System.Text.RegularExpressions;
using EegGpu.Formats.Text;
using Row = System.Collections.Generic.Dictionary<string, string>;

namespace EegGpu.Formats.Bids;

/// <summary>Reads one of the tables of BIDS, as people edit and save them.</summary>
internal static partial class BidsTable
{
    /// <summary>Each line's cells by their column's name in lower case, without those that are empty or n/a.</summary>
    public static Row[] Rows(string path, ICollection<string> warnings)
    {
        if (new FileInfo(path).Length == 0)
            return [];
        string[] lines = [.. TextFile.Lines(path).Where(line => line.Any(char.IsLetterOrDigit))];
        string[] plain = [.. lines.Where(line => !CsvLayout.IsComment(line))];
        if (plain.Length == 0)
            return [];

        string heading = plain.FirstOrDefault(Heading().IsMatch, plain[0]);
        char separator = TextRows.Separators.FirstOrDefault(heading.Contains, '\t');
        string[] names = TextRows.Split(heading.ToLowerInvariant(), separator);
        string[] columns = [.. names.Select(name => name.Replace(' ', '_'))];

        // BIDS has no comments, so a label may begin as one does. A line as wide as a row is one, unless it begins
        // where a number should.
        var body = lines.Skip(Array.IndexOf(lines, heading) + 1);
        string[] rows = [.. body.Where(line => !CsvLayout.IsComment(line) || IsWide(line))];
        string[] kept = [.. rows.Where(line => columns[0] != "onset" || !CsvLayout.IsComment(line))];
        if (kept.Length < rows.Length)
            warnings.Add(
                $"Left out {Wording.Count(rows.Length - kept.Length, "row")} of {Path.GetFileName(path)}, "
                    + "as commented out."
            );
        return [.. kept.Select(line => ToRow(columns, TextRows.Split(line, separator)))];

        bool IsWide(string line) => TextRows.Split(line, separator).Length >= Math.Max(2, columns.Length);
    }

    private static Row ToRow(string[] columns, string[] cells)
    {
        Row row = [];
        foreach (var (column, cell) in columns.Zip(cells))
        {
            if (cell is not ("" or "n/a" or "NaN"))
                row.TryAdd(column, cell);
        }

        return row;
    }

    [GeneratedRegex(@"^\W*(onset|name)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();
}
