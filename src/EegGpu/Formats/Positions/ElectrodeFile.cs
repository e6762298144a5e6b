using EegGpu.Electrodes;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Positions;

/// <summary>
/// Reads lists of electrode positions: .sfp, .loc, .locs, .ced, .elc, .elp, .bvct, .bvef, BIDS .tsv, and other tables
/// of x, y and z or of theta and phi.
/// </summary>
internal static class ElectrodeFile
{
    // The separator is told from this many last lines, since a file may begin with anything. A choice.
    private const int SeparatorLines = 40;

    private const double UnitSlack = 1e-12;

    private static readonly string[] LabelHeadings =
    [
        "name",
        "label",
        "labels",
        "site",
        "electrode",
        "channel",
        "ch_name",
    ];

    public static Digitization Read(string path)
    {
        string[] lines = [.. TextFile.Lines(path).Select(line => line.TrimEnd()).Where(line => line != "")];
        var (electrodes, axes) = Parse(lines, path);
        if (electrodes.Count == 0)
            throw new InputException(
                $"{path} holds no electrode positions that can be read. Use .sfp, .loc, .locs, .ced, .elc, .elp, "
                    + ".bvct, .bvef, or a table with the columns name, x, y, z or name, theta, phi."
            );
        return new Digitization(Path.GetFileName(path), electrodes)
        {
            StatedAxes = axes,
            IsAboutCentre = ElpFile.IsElp(path) && !ElpFile.IsPolhemus(lines),
        };
    }

    /// <summary>The axes are null for a plain x, y and z, which may be in any frame.</summary>
    private static (List<Electrode> Electrodes, Axes? Axes) Parse(string[] lines, string path)
    {
        if (lines.FirstOrDefault("").TrimStart().StartsWith('<'))
            return (XmlElectrodes.Read(path), Axes.Head);
        if (ElpFile.IsElp(path))
            return (ElpFile.Read(lines), Axes.Head);
        string[] content = [.. lines.Where(HasContent)];
        return content.Any(line => IsHeading(line, "Positions")) ? (Asa(content, path), null) : Table(content, path);
    }

    private static bool HasContent(string line) => line.Any(char.IsLetterOrDigit) && !CsvLayout.IsComment(line);

    private static bool IsHeading(string line, string word) =>
        line.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>ASA's .elc: a Positions section, with each label before a colon or in a Labels section.</summary>
    private static List<Electrode> Asa(string[] lines, string path)
    {
        var positions = AsaPositions(lines);
        string[] labels = AsaLabels(lines, positions.Count);
        if (labels.Length != positions.Count && positions.Any(row => row.Label is null))
            throw new InputException(
                $"{path} has {positions.Count} positions and {labels.Length} labels. "
                    + "It needs one of each for every electrode."
            );
        return [.. positions.Select((row, i) => new Electrode(row.Label ?? labels[i], row.Position))];
    }

    /// <summary>The section ends at the first line that is not three numbers.</summary>
    private static List<(string? Label, Point3 Position)> AsaPositions(string[] lines)
    {
        List<(string? Label, Point3 Position)> positions = [];
        foreach (string line in After("Positions", lines))
        {
            string[] parts = line.Split(':', StringSplitOptions.TrimEntries);
            if (TextFile.Numbers(TextRows.Split(parts[^1], ' ')) is not [{ } x, { } y, { } z])
                break;
            string? label = parts.Length > 1 ? parts[0] : null;
            positions.Add((label, new Point3(x, y, z)));
        }

        return positions;
    }

    /// <summary>One to a line or, if there are too few lines for that, several.</summary>
    private static string[] AsaLabels(string[] lines, int positionCount)
    {
        var section = After("Labels", lines).TakeWhile(line => !line.Contains('=') && !IsHeading(line, "Positions"));
        string[] listed = [.. section];
        return listed.Length >= positionCount
            ? [.. listed.Select(line => line.Trim())]
            : [.. listed.SelectMany(line => TextRows.Split(line, ' '))];
    }

    private static IEnumerable<string> After(string heading, string[] lines) =>
        lines.SkipWhile(line => !IsHeading(line, heading)).Skip(1);

    private static (List<Electrode>, Axes?) Table(string[] lines, string path)
    {
        // Blanks suit most files, but only a real separator keeps a label with a space, or an empty cell, in its
        // column.
        char separator = TextRows.Detect([.. lines.TakeLast(SeparatorLines)]);
        string[][] rows = [.. lines.Select(line => TextRows.Split(line, separator))];
        int top = Array.FindIndex(rows, IsHeader);
        if (top >= 0)
            return Headed(header: rows[top], body: rows[(top + 1)..], path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        List<Electrode> electrodes = [.. rows.Select(row => Unheaded(row, extension)).OfType<Electrode>()];

        // Angles, which have a fixed frame, are the only rows to give directions of exactly unit length.
        bool areAngles = electrodes.All(electrode => Math.Abs(electrode.Position.Length - 1) < UnitSlack);
        return (electrodes, areAngles ? Axes.Head : null);
    }

    private static bool IsHeader(string[] row) => Has(row, "x", "theta") && Has(row, "y", "phi", "radius");

    /// <summary>From the Cartesian columns if they place any electrode, and otherwise from the angles.</summary>
    private static (List<Electrode>, Axes?) Headed(string[] header, string[][] body, string path)
    {
        // A table with EEGLAB's polar columns is in its frame too.
        bool isEeglab = Has(header, "sph_theta", "sph_theta_besa") || (Has(header, "radius") && !Has(header, "phi"));
        var cartesian = Electrodes(["x", "y", "z"], xyz => new Point3(xyz[0], xyz[1], xyz[2]));
        if (cartesian.Count > 0)
            return (cartesian, isEeglab ? Axes.NoseAlongX : null);
        var byAngles = isEeglab
            ? Electrodes(["theta", "radius"], values => Angles.FromPolar(theta: values[0], radius: values[1]))
            : Electrodes(["theta", "phi"], values => Angles.FromBesa(theta: values[0], phi: values[1]));
        return (byAngles, Axes.Head);

        List<Electrode> Electrodes(string[] headings, Func<double[], Point3> place) =>
            [
                .. LabelledValues(header, body, headings, path)
                    .Select(row => new Electrode(row.Label, place(row.Values))),
            ];
    }

    /// <summary>The numbers under these headings, for each row that has a label and misses none of them.</summary>
    private static IEnumerable<(string Label, double[] Values)> LabelledValues(
        string[] header,
        string[][] body,
        string[] headings,
        string path
    )
    {
        int labelColumn = Math.Max(0, Column(header, LabelHeadings));
        int[] columns = [.. headings.Select(heading => Column(header, heading))];
        if (columns.Contains(-1))
            yield break;
        foreach (string[] row in body)
        {
            string label = CsvLayout.Cell(row, labelColumn);
            string[] cells = [.. columns.Select(column => CsvLayout.Cell(row, column))];

            // MATLAB writes an empty value as [].
            if (label != "" && !cells.Any(cell => CsvLayout.IsMissing(cell) || cell == "[]"))
                yield return (label, [.. cells.Select(cell => Coordinate(cell, label, path))]);
        }
    }

    private static double Coordinate(string cell, string label, string path) =>
        TextFile.Number(cell)
        ?? throw new InputException($"The position of {label} in {path} has '{cell}', which is not a number.");

    /// <summary>The column with one of these headings, apart from case and a unit in brackets; else -1.</summary>
    private static int Column(string[] row, params string[] headings) =>
        Array.FindIndex(row, cell => headings.Contains(cell.Split('(', '[')[0].Trim().ToLowerInvariant()));

    private static bool Has(string[] row, params string[] headings) => Column(row, headings) >= 0;

    /// <summary>Without a header, a row is told by which of its cells are numbers. Null if it fits no layout.</summary>
    private static Electrode? Unheaded(string[] row, string extension)
    {
        string[] cells = [.. row.Where(cell => cell != "")];
        double?[] values = TextFile.Numbers(cells);

        // EEGLAB's .loc: number, theta, radius, and a label that is padded with dots.
        bool mayBeLoc = extension is ".loc" or ".locs" or ".eloc" || values is [_, _, _, null];
        if (mayBeLoc && values is [not null, { } polarTheta, { } radius, _, ..])
            return new Electrode(string.Join(' ', cells[3..]).TrimEnd('.'), Angles.FromPolar(polarTheta, radius));

        return values switch
        {
            // Number, x, y, z, label.
            [not null, { } x, { } y, { } z, null] => new Electrode(cells[4], new Point3(x, y, z)),

            // A label of one word or more, x, y, z.
            [_, .., { } x, { } y, { } z] => new Electrode(string.Join(' ', cells[..^3]), new Point3(x, y, z)),

            // Label, theta, phi. In a .sfp file that would be a line with a number missing.
            [null, { } theta, { } phi] when extension != ".sfp" => new Electrode(cells[0], Angles.FromBesa(theta, phi)),
            _ => null,
        };
    }
}
