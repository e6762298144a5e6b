using System.Text.Json.Nodes;
using EegGpu.Storage;

namespace EegGpu.Cli.Output;

/// <summary>What a command found, twice: as lines for people in µV, mm and ms, and as one JSON object in SI units.</summary>
internal sealed class Summary
{
    private readonly List<string> lines = [];
    private readonly List<(string Key, object? Value)> values = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Set when the command ran but its verdict is a failure.</summary>
    public string? Failure { get; set; }

    public string Text => Terminal.Printable(string.Join('\n', lines));

    public static string Millimetres(Point3 point) =>
        $"({point.X * 1e3, 6:F1}, {point.Y * 1e3, 6:F1}, {point.Z * 1e3, 6:F1})";

    public JsonObject Json() =>
        new(
            values
                .Append((Key: "warnings", Value: Warnings.Select(Flags.Respell)))
                .Select(pair => KeyValuePair.Create(pair.Key, OptionsJson.Value(pair.Value)))
        );

    public Summary Line(string text = "")
    {
        lines.Add(text);
        return this;
    }

    public Summary Fact(string name, string text) => Line($"{name, -12}{text}");

    /// <summary>Adds the properties of an anonymous object to the JSON.</summary>
    public Summary Values(object properties)
    {
        foreach (var property in properties.GetType().GetProperties())
        {
            values.RemoveAll(pair => pair.Key == property.Name);
            values.Add((property.Name, property.GetValue(properties)));
        }

        return this;
    }

    /// <summary>Plain columns that are never wrapped, so that a log or a pipe gets whole rows. Numbers are set right.</summary>
    public Summary Table(string[] headings, IEnumerable<string[]> body)
    {
        string[][] rows = [headings, .. body];
        int[] widths = [.. headings.Select((_, column) => rows.Max(row => row[column].Length))];
        bool[] numeric =
        [
            .. headings.Select(
                (_, column) => rows.Skip(1).All(row => row[column] is "" or [>= '0' and <= '9' or '-' or '<', ..])
            ),
        ];
        if (lines is [.., not ""])
            Line();
        foreach (string[] row in rows)
            Line(
                string.Join(
                        "  ",
                        row.Select(
                            (cell, column) =>
                                numeric[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column])
                        )
                    )
                    .TrimEnd()
            );
        return Line();
    }
}
