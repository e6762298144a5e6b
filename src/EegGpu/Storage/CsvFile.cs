using nietras.SeparatedValues;

namespace EegGpu.Storage;

/// <summary>Tables for spreadsheets and data frames.</summary>
internal static class CsvFile
{
    /// <summary>Cells are strings, numbers or booleans; null and NaN are left empty.</summary>
    public static void Write(
        string path,
        bool overwrite,
        IReadOnlyList<string> headings,
        IEnumerable<object?[]> rows
    ) => AtomicFile.WriteText(path, overwrite, text =>
        {
            using var writer = Sep.New(',')
                .Writer(options => options with { Escape = true, WriteHeader = false })
                .To(text, leaveOpen: true);
            foreach (var cells in rows.Prepend([.. headings]))
            {
                using var row = writer.NewRow();
                for (int column = 0; column < cells.Length; column++)
                    row[column].Set(Cell(cells[column]));
            }
        });

    // A spreadsheet runs text that begins like a formula, unless an apostrophe comes first.
    private static string Cell(object? value) =>
        value switch
        {
            null or double.NaN => "",
            string text => text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text,
            bool flag => flag ? "true" : "false",
            _ => Invariant($"{value}"),
        };
}
