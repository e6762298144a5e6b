using System.Text.Json.Nodes;

namespace EegGpu.Cli.Output;

/// <summary>
/// What a command found, twice: as lines for people in µV, mm and ms, and as one JSON object in SI units.
/// </summary>
internal sealed class Summary
{
    private const int NameWidth = 12;

    private readonly List<string> lines = [];
    private readonly List<string> warnings = [];

    // They become JSON only if that is asked for.
    private readonly OrderedDictionary<string, object?> values = [];

    /// <summary>With options named by their flags.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Set when the command ran but its verdict is a failure.</summary>
    public string? Failure { get; set; }

    public string Text => Terminal.Printable(string.Join('\n', lines));

    public static string Millimetres(Point3 point) =>
        $"({point.X * 1e3, 6:F1}, {point.Y * 1e3, 6:F1}, {point.Z * 1e3, 6:F1})";

    public JsonObject ToJson() =>
        Json.Object([.. values.Select(pair => (pair.Key, pair.Value)), ("warnings", warnings)]);

    public void Warn(IEnumerable<string> messages) => warnings.AddRange(messages.Select(Flags.Respell));

    public Summary Line(string text = "")
    {
        lines.Add(text);
        return this;
    }

    public Summary Fact(string name, string text) => Line(name.PadRight(NameWidth) + text);

    public Summary Value(string key, object? value)
    {
        values[key] = value;
        return this;
    }

    /// <summary>
    /// Plain columns that are never wrapped, so that a log or a pipe gets whole rows. Numbers are set right.
    /// </summary>
    public Summary Table(string[] headings, IEnumerable<string[]> body)
    {
        string[][] rows = [headings, .. body];
        int[] widths = [.. headings.Select((_, column) => rows.Max(row => row[column].Length))];
        bool[] holdsNumbers =
        [
            .. headings.Select((_, column) => rows.Skip(1).All(row => LooksLikeNumber(row[column]))),
        ];
        string Pad(string cell, int column) =>
            holdsNumbers[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);

        if (lines is [.., not ""])
            Line();
        foreach (string[] row in rows)
            Line(string.Join("  ", row.Select(Pad)).TrimEnd());
        return Line();
    }

    private static bool LooksLikeNumber(string cell) =>
        cell == "" || char.IsAsciiDigit(cell[0]) || cell[0] is '-' or '<';
}
