using EegGpu.Electrodes;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Positions;

/// <summary>The two formats that are called .elp: BESA's angles, and Polhemus's measured points.</summary>
internal static class ElpFile
{
    // The kinds of line in BESA's format that are places on the scalp, and those that are not.
    private static readonly string[] ScalpKinds = ["EEG", "SCP", "REF", "FID", "COM", "POL"];
    private static readonly string[] OtherKinds = ["PGR", "ICR", "MEG"];

    // The order of Polhemus's three %F lines.
    private static readonly string[] PolhemusFiducials = ["NAS", "LPA", "RPA"];

    public static bool IsElp(string path) => Path.GetExtension(path).Equals(".elp", StringComparison.OrdinalIgnoreCase);

    public static bool IsPolhemus(string[] lines) => lines.Any(line => line.StartsWith("%F", StringComparison.Ordinal));

    public static List<Electrode> Read(string[] lines)
    {
        var separator = TextRows.Detect(lines);
        if (IsPolhemus(lines))
            return Polhemus(lines.Select(line => TextRows.Split(line, ' ')));
        var rows = lines.Where(line => !CsvLayout.IsComment(line)).Select(line => TextRows.Split(line, separator));
        return [.. rows.Select(row => Besa([.. row.Where(cell => cell != "")])).OfType<Electrode>()];
    }

    /// <summary>A kind, which may be left out, then a label, theta, phi, and perhaps a radius.</summary>
    private static Electrode? Besa(string[] cells)
    {
        string kind = cells.FirstOrDefault("").ToUpperInvariant();
        if (OtherKinds.Contains(kind))
            return null;
        bool hasKind = ScalpKinds.Contains(kind) && cells.Length > 3;
        if (cells.AsSpan(hasKind ? 1 : 0) is not [var first, .. var rest])
            return null;

        // A label may be a number, or have a space in it.
        string[] moreWords = [.. rest.ToArray().TakeWhile(cell => TextFile.Number(cell) is null)];
        if (TextFile.Numbers(rest[moreWords.Length..].ToArray()) is not [{ } theta, { } phi, .. var after])
            return null;
        if (kind == "POL" && (theta, phi) == (0, 0))
            return null;
        double radius = after is [> 0 and var stated, ..] ? stated : 1;
        return new Electrode(string.Join(' ', [first, .. moreWords]), Angles.FromBesa(theta, phi) * radius);
    }

    /// <summary>A %N line names the point on the next line of numbers.</summary>
    private static List<Electrode> Polhemus(IEnumerable<string[]> rows)
    {
        List<Electrode> electrodes = [];
        var fiducials = new Queue<string>(PolhemusFiducials);
        string? label = null;
        foreach (string[] row in rows)
        {
            bool isFiducial = row is ["%F", ..];
            if (row is ["%N", .. var name])
                label = string.Join(' ', name);
            else if (isFiducial)
                fiducials.TryDequeue(out label);
            if (label is not null && TextFile.Numbers(row.Skip(isFiducial ? 1 : 0)) is [{ } x, { } y, { } z, ..])
            {
                electrodes.Add(new Electrode(label, new Point3(x, y, z)));
                label = null;
            }
        }

        return electrodes;
    }
}
