using EegGpu.Electrodes;

namespace EegGpu.Formats.Text;

/// <summary>Reads lists of electrode positions: .sfp, .loc, .locs, .ced, .elc, BIDS .tsv, and other tables of x, y and z or of theta and phi.</summary>
internal static class ElectrodeFile
{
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

    public static List<Electrode> Read(string path)
    {
        string[] lines =
        [
            .. TextFile
                .Lines(path)
                .Select(line => line.TrimEnd())
                .Where(line => line.Any(char.IsLetterOrDigit) && !CsvLayout.IsComment(line)),
        ];
        var electrodes = lines.Any(line => IsHeading(line, "Positions")) ? Asa(lines, path) : Table(lines, path);
        return electrodes.Count > 0
            ? electrodes
            : throw new InputException(
                $"{path} holds no electrode positions that can be read. Use .sfp, .loc, .locs, .ced, .elc, or a table with the columns name, x, y, z or name, theta, phi."
            );
    }

    private static bool IsHeading(string line, string word) =>
        line.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    private static double?[] Numbers(IEnumerable<string> cells) => [.. cells.Select(cell => TextFile.Number(cell))];

    /// <summary>ASA's .elc: a Positions section, with each label before a colon or in a Labels section of its own.</summary>
    private static List<Electrode> Asa(string[] lines, string path)
    {
        var positions = Section("Positions")
            .Select(line => line.Split(':', StringSplitOptions.TrimEntries))
            .Select(parts =>
                (Label: parts.Length > 1 ? parts[0] : null, Values: Numbers(TextRows.Split(parts[^1], ' ')))
            )
            .TakeWhile(row => row.Values is [{ }, { }, { }])
            .ToArray();
        string[] listed =
        [
            .. Section("Labels").TakeWhile(line => !line.Contains('=') && !IsHeading(line, "Positions")),
        ];
        string[] labels =
            listed.Length >= positions.Length
                ? [.. listed.Select(line => line.Trim())]
                : [.. listed.SelectMany(line => TextRows.Split(line, ' '))];
        if (labels.Length != positions.Length && positions.Any(row => row.Label is null))
            throw new InputException(
                $"{path} has {positions.Length} positions and {labels.Length} labels. It needs one of each for every electrode."
            );
        return
        [
            .. positions.Select(
                (row, i) =>
                    new Electrode(
                        row.Label ?? labels[i],
                        new Point3(row.Values[0]!.Value, row.Values[1]!.Value, row.Values[2]!.Value)
                    )
            ),
        ];

        IEnumerable<string> Section(string name) => lines.SkipWhile(line => !IsHeading(line, name)).Skip(1);
    }

    private static List<Electrode> Table(string[] lines, string path)
    {
        // Blanks suit most files, but only a real separator keeps a label with a space, or an empty cell, in its column.
        char separator = TextRows.Detect([.. lines.TakeLast(40)]);
        string[][] rows = [.. lines.Select(line => TextRows.Split(line, separator))];
        int top = Array.FindIndex(rows, row =>
            Column(row, "x", "theta") >= 0 && Column(row, "y", "phi", "radius") >= 0
        );
        if (top < 0)
            return [.. rows.Select(row => Unheaded([.. row.Where(cell => cell != "")], path)).OfType<Electrode>()];

        string[] header = rows[top];
        int label = Math.Max(0, Column(header, LabelHeadings));
        string[][] body = [.. rows.Skip(top + 1).Where(row => row.Length > label && row[label] != "")];

        // A table with EEGLAB's polar columns is in its frame too: X to the nose and Y to the left ear.
        bool isEeglab =
            Column(header, "sph_theta", "sph_theta_besa") >= 0
            || (Column(header, "radius") >= 0 && Column(header, "phi") < 0);
        return Positions(["x", "y", "z"], values =>
                Angles.TurnRight(new Point3(values[0], values[1], values[2]), isEeglab ? 3 : 0)
            )
                is [_, ..] cartesian
                ? cartesian
            : isEeglab ? Positions(["theta", "radius"], values => Angles.FromPolar(values[0], values[1]))
            : Positions(["theta", "phi"], values => Angles.FromBesa(values[0], values[1]));

        List<Electrode> Positions(string[] headings, Func<double[], Point3> place)
        {
            int[] columns = [.. headings.Select(heading => Column(header, heading))];
            return columns.Contains(-1)
                ? []
                :
                [
                    .. from row in body
                    let cells = columns.Select(column => row.ElementAtOrDefault(column) ?? "").ToArray()
                    where !cells.Any(cell => CsvLayout.IsMissing(cell) || cell == "[]")
                    select new Electrode(
                        row[label],
                        place([
                            .. cells.Select(cell =>
                                TextFile.Number(cell)
                                ?? throw new InputException(
                                    $"The position of {row[label]} in {path} has '{cell}', which is not a number."
                                )
                            ),
                        ])
                    ),
                ];
        }
    }

    /// <summary>The column with one of these headings, apart from case and a unit in brackets; -1 if there is none.</summary>
    private static int Column(string[] row, params string[] headings) =>
        Array.FindIndex(row, cell => headings.Contains(cell.Split('(', '[')[0].Trim().ToLowerInvariant()));

    private static Electrode? Unheaded(string[] cells, string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        double?[] values = Numbers(cells);
        return values switch
        {
            [{ }, { } theta, { } radius, _, ..]
                when extension is ".loc" or ".locs" or ".eloc" || values is [_, _, _, null] => new(
                string.Join(' ', cells[3..]).TrimEnd('.'),
                Angles.FromPolar(theta, radius)
            ),
            [{ }, { } x, { } y, { } z, null] => new(cells[4], new Point3(x, y, z)),
            [_, .., { } x, { } y, { } z] => new(string.Join(' ', cells[..^3]), new Point3(x, y, z)),
            [null, { } theta, { } phi] when extension != ".sfp" => new(cells[0], Angles.FromBesa(theta, phi)),
            _ => null,
        };
    }
}
