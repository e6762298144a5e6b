using System.Globalization;
using nietras.SeparatedValues;

namespace EegGpu;

/// <summary>Tables for spreadsheets and data frames.</summary>
internal static class CsvFile
{
    /// <summary>Cells are strings, numbers or booleans; null and NaN are left empty.</summary>
    public static void Write(
        string path,
        bool overwrite,
        IReadOnlyList<string> headings,
        IEnumerable<object?[]> rows
    ) => AtomicFile.WriteText(path, overwrite, text => WriteRows(text, rows.Prepend([.. headings])));

    private static void WriteRows(TextWriter text, IEnumerable<object?[]> rows)
    {
        var format = Sep.New(',').Writer(options => options with { Escape = true, WriteHeader = false });
        using var writer = format.To(text, leaveOpen: true);
        foreach (var cells in rows)
        {
            using var row = writer.NewRow();
            for (int column = 0; column < cells.Length; column++)
                row[column].Set(Cell(cells[column]));
        }
    }

    private static string Cell(object? value) =>
        value switch
        {
            null or double.NaN => "",
            string text => BeginsLikeFormula(text) ? $"'{text}" : text,
            bool flag => flag ? "true" : "false",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    // A spreadsheet runs such text, unless an apostrophe comes first.
    private static bool BeginsLikeFormula(string text) =>
        text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
}
