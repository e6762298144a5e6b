using System.Xml;
using System.Xml.Linq;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Mri;

/// <summary>
/// Reads the names of an atlas's regions, from any table that has a number and a name on each line, or XML.
/// </summary>
internal static class LabelTable
{
    // The number is looked for in so many columns.
    private const int ColumnsTried = 4;

    private static readonly string[] NameHeadings = ["name", "label", "region", "roi name", "label_name", "roi_name"];
    private static readonly string[] Extensions = [".txt", ".tsv", ".csv", ".xml", "_labels.txt", "_labels.csv"];

    /// <summary>The table that lies beside a volume under its name; null if none does.</summary>
    public static string? Beside(string volume)
    {
        string unpacked = volume.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? volume[..^".gz".Length] : volume;
        string[] stems = [unpacked, Path.ChangeExtension(unpacked, null)];
        return stems.SelectMany(stem => Extensions.Select(extension => stem + extension)).FirstOrDefault(File.Exists);
    }

    /// <param name="path">The table.</param>
    /// <param name="labels">Those that the volume has, which tell which column holds the numbers.</param>
    public static Dictionary<int, string> Read(string path, IReadOnlySet<int> labels)
    {
        string[] lines =
        [
            .. TextFile.Lines(path).Select(line => line.Trim()).Where(line => line is not ("" or ['#', ..])),
        ];
        var readings = lines is [['<', ..], ..] ? [OfXml(path, lines)] : OfText(lines, labels);
        var best = readings.MaxBy(names => labels.Count(names.ContainsKey))!;
        if (labels.Any(best.ContainsKey))
            return best;
        throw new InputException(
            $"{path} names none of the atlas's labels, which run from {labels.Min()} to {labels.Max()}. "
                + "Give `AtlasTable` a file with a number and a name on each line."
        );
    }

    private static Dictionary<int, string>[] OfText(string[] lines, IReadOnlySet<int> labels)
    {
        char separator = TextRows.Detect(lines);
        string[][] rows = [.. lines.Select(line => TextRows.Split(line, separator))];
        if (rows.Length == 0)
            return
            [
                [],
            ];

        // A plain list counts from 1, or from a line for the background.
        if (!rows.Any(row => row.Any(IsNumber)))
        {
            int first = lines.Length == labels.Max() + 1 ? 0 : 1;
            return [lines.Index().ToDictionary(line => line.Index + first, line => line.Item.Trim('"'))];
        }

        bool IsHeading(string cell) => NameHeadings.Contains(cell, StringComparer.OrdinalIgnoreCase);
        int named = rows[0].Any(IsNumber) || separator == ' ' ? -1 : Array.FindIndex(rows[0], IsHeading);
        Dictionary<int, string> By(int column)
        {
            Dictionary<int, string> names = [];
            foreach (string[] row in rows.Where(row => row.Length > Math.Max(column, named)))
            {
                string name = named >= 0 ? row[named] : NameIn(row, column, isSplitAtSpaces: separator == ' ');
                if (TextFile.Number(row[column]) is { } number && double.IsInteger(number) && name != "")
                    names.TryAdd((int)number, name);
            }

            return names;
        }

        return [.. Enumerable.Range(0, ColumnsTried).Select(By)];
    }

    private static bool IsNumber(string cell) => TextFile.Number(cell) is not null;

    /// <summary>
    /// The first text after the number, or else the last before it. Spaces may have split it into words.
    /// </summary>
    private static string NameIn(string[] row, int column, bool isSplitAtSpaces)
    {
        string[] after = [.. row.Skip(column + 1).SkipWhile(IsNumber)];
        if (after.Length == 0)
            return row.Take(column).LastOrDefault(cell => !IsNumber(cell), "");
        if (!isSplitAtSpaces)
            return after[0];

        // Numbers that end the line are colours or codes, unless one alone follows several words, as in "area 17".
        int words = Array.FindLastIndex(after, cell => !IsNumber(cell)) + 1;
        bool endsInNumber = words > 1 && after.Length == words + 1;
        return string.Join(' ', endsInNumber ? after : after[..words]);
    }

    /// <summary>FSL gives the number as an attribute, and SPM as an element.</summary>
    private static Dictionary<int, string> OfXml(string path, string[] lines)
    {
        XDocument document;
        try
        {
            using var text = new StringReader(string.Join('\n', lines));
            using var reader = XmlReader.Create(text, new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
            document = XDocument.Load(reader);
        }
        catch (XmlException failure)
        {
            throw new InputException($"{path} is damaged XML: {failure.Message} Copy it again.", failure);
        }

        // A probabilistic atlas of FSL's numbers its volumes from 0, and its labels from 1.
        bool isProbabilistic = document
            .Descendants("type")
            .Any(type => type.Value.StartsWith("Prob", StringComparison.OrdinalIgnoreCase));
        Dictionary<int, string> names = [];
        foreach (var label in document.Descendants("label"))
        {
            int shift = isProbabilistic && label.Attribute("index") is not null ? 1 : 0;
            if (TextFile.Number(label.Attribute("index")?.Value ?? label.Element("index")?.Value) is { } index)
                names.TryAdd((int)index + shift, (label.Element("name") ?? label).Value.Trim());
        }

        return names;
    }
}
