using System.Globalization;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EegGpu.Cli.Studies;

/// <summary>A key of the study with its values as the command line would spell them.</summary>
internal sealed record Setting(string Key, string[] Values, int Line, bool IsSwept = false);

/// <summary>A study's TOML, read into settings that remember their lines.</summary>
internal sealed class StudyFile
{
    public StudyFile(string path)
    {
        Path = path;
        if (!File.Exists(path) || new FileInfo(path).Length > 16 << 20)
            throw new InputException(
                $"{path} is missing, or too large to be a study. Give a TOML file with inputs and [[steps]]."
            );
        string text = File.ReadAllText(path);
        if (text.IndexOf('\uFFFD') is >= 0 and var stray)
            throw Mistake(
                text.AsSpan(0, stray).Count('\n') + 1,
                "this is not UTF-8, which TOML requires. Save the file in that encoding."
            );
        var document = SyntaxParser.Parse(text, path, validate: true);
        if (document.HasErrors && document.Diagnostics[0] is var flaw)
            throw Mistake(
                flaw.Span.Start.Line + 1,
                $"this is not TOML: {flaw.Message.TrimEnd('.')}. Text needs quotes; see docs/batch.md."
            );
        Top = [.. document.KeyValues.SelectMany(pair => Read(pair, false))];
        Top.ForEach(setting => RequireKnown(setting.Key, setting.Line, ["inputs", "output"], "key"));
        foreach (var table in document.Tables)
        {
            var (name, line) = (Name(table.Name!), table.Span.Start.Line + 1);
            RequireKnown(name, line, ["steps", "steps.sweep", "slurm"], "table");
            if (name == "steps")
                Steps.Add((line, []));
            (
                name == "slurm" ? Slurm
                : Steps.Count > 0 ? Steps[^1].Settings
                : throw Mistake(line, "a sweep belongs to a step. Put it after its [[steps]].")
            ).AddRange(table.Items.SelectMany(pair => Read(pair, name == "steps.sweep")));
        }

        if (Steps.Count == 0 || !Top.Exists(setting => setting is { Key: "inputs", Values.Length: > 0 }))
            throw new InputException(
                $"{path} needs inputs = [\"raw/*.edf\"] and at least one [[steps]] with a command."
            );
    }

    public string Path { get; }

    public List<Setting> Top { get; }

    public List<(int Line, List<Setting> Settings)> Steps { get; } = [];

    public List<Setting> Slurm { get; } = [];

    public string Resolve(string relative) =>
        System.IO.Path.GetFullPath(relative, System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!);

    public InputException Mistake(int line, string message) => new($"{Path}, line {line}: {message}");

    public void RequireKnown(string name, int line, IReadOnlyList<string> known, string kind)
    {
        if (!known.Contains(name))
            throw Mistake(line, $"there is no {kind} '{name}'. The nearest is '{Spelling.Nearest(name, known)}'.");
    }

    private static string Name(KeySyntax key) =>
        string.Join(
                '.',
                key.DotKeys.Select(item => item.Key)
                    .Prepend(key.Key)
                    .Select(part => part is StringValueSyntax quoted ? quoted.Value : ((BareKeySyntax)part!).Key!.Text)
            )
            .Replace('_', '-');

    private IEnumerable<Setting> Read(KeyValueSyntax pair, bool isSwept)
    {
        var (key, line) = (Name(pair.Key!), pair.Key!.Span.Start.Line + 1);
        string Text(ValueSyntax? value) =>
            value switch
            {
                StringValueSyntax { Value: { } words } when !words.Contains('\0') => words,
                IntegerValueSyntax whole => whole.Value.ToString(CultureInfo.InvariantCulture),
                FloatValueSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
                BooleanValueSyntax flag => flag.Value ? "true" : "false",
                ArraySyntax parts => string.Join(',', parts.Items.Select(item => Text(item.Value))),
                _ => throw Mistake(line, $"'{key}' needs text, a number, true, false or a list of those."),
            };
        return pair.Value is InlineTableSyntax table && key == "sweep"
            ? table.Items.SelectMany(item => Read(item.KeyValue!, true))
            :
            [
                new Setting(
                    key.Replace("sweep.", ""),
                    pair.Value is ArraySyntax list
                        ? [.. list.Items.Select(item => Text(item.Value))]
                        : [Text(pair.Value)],
                    line,
                    isSwept || key.StartsWith("sweep.", StringComparison.Ordinal)
                ),
            ];
    }
}
