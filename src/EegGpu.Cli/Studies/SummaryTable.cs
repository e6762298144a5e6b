using System.Globalization;
using System.Text.Json.Nodes;

namespace EegGpu.Cli.Studies;

/// <summary>
/// A study's summary.csv, with a row for each job, and a column for each swept option and each plain value of a
/// summary.
/// </summary>
internal static class SummaryTable
{
    public static string PathOf(StudyPlan plan) => Path.Combine(plan.Folder, "summary.csv");

    public static void Write(string path, IEnumerable<(Job Job, Entry Entry)> outcomes)
    {
        var rows = outcomes.Select(outcome => Cells(outcome.Job, outcome.Entry)).ToArray();
        string[] columns = [.. rows.SelectMany(row => row.Keys).Distinct()];
        object?[] InColumns(OrderedDictionary<string, object?> row) =>
            [.. columns.Select(column => row.GetValueOrDefault(column))];
        CsvFile.Write(path, overwrite: true, columns, rows.Select(InColumns));
    }

    /// <summary>By column. Of two values for one column, the first stays.</summary>
    private static OrderedDictionary<string, object?> Cells(Job job, Entry entry)
    {
        var cells = new OrderedDictionary<string, object?>
        {
            ["input"] = job.Recording,
            ["command"] = job.Command,
            ["state"] = Wording.Name(entry.State),
            ["error"] = entry.Error,
            ["output"] = job.Output,
        };

        // Backwards, so that a job's own option wins over one of that name in an earlier step.
        foreach (string swept in Enumerable.Reverse(job.Variant.Swept))
        {
            string[] keyAndValue = swept.Split('=', count: 2);
            cells.TryAdd(keyAndValue[0], NumberOrText(keyAndValue[1]));
        }

        foreach (var (key, node) in entry.Summary ?? [])
        {
            if (node is JsonArray list)
                cells.TryAdd(key, list.Count);
            else if (node is JsonValue value)
                cells.TryAdd(key, NumberOrText(value));
        }

        if (entry.Summary?["sources"] is JsonArray and [JsonObject strongest, ..])
        {
            AddPoint(cells, "source", strongest["position"]);
            AddPoint(cells, "mni", strongest["mni"]);
            cells.TryAdd(
                "region",
                strongest["regions"] is JsonArray and [var likeliest, ..] ? likeliest!["name"]?.ToString() : null
            );
        }

        return cells;
    }

    private static void AddPoint(OrderedDictionary<string, object?> cells, string name, JsonNode? point)
    {
        for (int axis = 0; axis < 3; axis++)
            cells.TryAdd($"{name}_{"xyz"[axis]}", point?[axis] is JsonValue value ? NumberOrText(value) : null);
    }

    private static object NumberOrText(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? number : text;

    private static object NumberOrText(JsonValue value) =>
        value.TryGetValue(out double number) ? number : value.ToString();
}
