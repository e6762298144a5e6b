using System.Globalization;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EegGpu.Cli.Studies;

/// <summary>A key of the study with its values as the command line would spell them.</summary>
internal sealed record Setting(string Key, string[] Values, int Line, bool IsSwept = false);

/// <summary>One [[steps]] table, with the settings of its sweep.</summary>
internal sealed record StepTable(int Line, List<Setting> Settings);

/// <summary>A study's TOML, read into settings that remember their lines.</summary>
internal sealed class StudyFile
{
    // Far more than any study needs, so that a recording named by mistake is not read as text.
    private const int MostBytes = 16 << 20;

    // What decoding makes of bytes that are not UTF-8.
    private const char Undecodable = '\uFFFD';

    private const string SweepPrefix = "sweep.";

    private readonly List<Setting> topLevel;

    public StudyFile(string path)
    {
        Path = path;
        var document = Parse(ReadText());
        topLevel = [.. document.KeyValues.SelectMany(pair => ReadSettings(pair, isSwept: false))];
        foreach (var setting in topLevel)
            RequireKnown(setting.Key, setting.Line, ["inputs", "output"], kind: "key");
        foreach (var table in document.Tables)
            ReadTable(table);

        bool hasInputs = topLevel.Exists(setting => setting is { Key: "inputs", Values.Length: > 0 });
        if (Steps.Count == 0 || !hasInputs)
            throw new InputException(
                $"{path} needs inputs = [\"raw/*.edf\"] and at least one [[steps]] with a command."
            );
    }

    public string Path { get; }

    /// <summary>Globs and BIDS roots.</summary>
    public Setting Inputs => topLevel.First(setting => setting.Key == "inputs");

    /// <summary>The full path of the folder for the results.</summary>
    public string OutputFolder
    {
        get
        {
            var output = topLevel.Find(setting => setting.Key == "output");
            return Resolve(output?.Values.FirstOrDefault() ?? "results");
        }
    }

    public List<StepTable> Steps { get; } = [];

    public List<Setting> Slurm { get; } = [];

    /// <summary>The full form of a path that is relative to the study's own folder.</summary>
    public string Resolve(string relative)
    {
        string folder = System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;
        return System.IO.Path.GetFullPath(relative, folder);
    }

    public InputException Mistake(int line, string message) => new($"{Path}, line {line}: {message}");

    public void RequireKnown(string name, int line, IReadOnlyList<string> known, string kind)
    {
        if (!known.Contains(name))
            throw Mistake(line, $"there is no {kind} '{name}'. The nearest is '{Spelling.Nearest(name, known)}'.");
    }

    /// <summary>Tomlyn counts lines from 0.</summary>
    private static int LineOf(SourceSpan span) => span.Start.Line + 1;

    /// <summary>A key's parts joined by dots, with hyphens for underscores, as options have them.</summary>
    private static string NameOf(KeySyntax key)
    {
        var parts = key.DotKeys.Select(item => item.Key).Prepend(key.Key);
        var words = parts.Select(part =>
            part is StringValueSyntax quoted ? quoted.Value : ((BareKeySyntax)part!).Key!.Text
        );
        return string.Join('.', words).Replace('_', '-');
    }

    private string ReadText()
    {
        if (!File.Exists(Path) || new FileInfo(Path).Length > MostBytes)
            throw new InputException(
                $"{Path} is missing, or too large to be a study. Give a TOML file with inputs and [[steps]]."
            );

        string text = File.ReadAllText(Path);
        int stray = text.IndexOf(Undecodable);
        if (stray < 0)
            return text;
        int line = text.AsSpan(0, stray).Count('\n') + 1;
        throw Mistake(line, "this is not UTF-8, which TOML requires. Save the file in that encoding.");
    }

    private DocumentSyntax Parse(string text)
    {
        var document = SyntaxParser.Parse(text, Path, validate: true);
        if (!document.HasErrors)
            return document;
        var flaw = document.Diagnostics[0];
        string cause = flaw.Message.TrimEnd('.');
        throw Mistake(LineOf(flaw.Span), $"this is not TOML: {cause}. Text needs quotes; see docs/batch.md.");
    }

    private void ReadTable(TableSyntaxBase table)
    {
        string name = NameOf(table.Name!);
        int line = LineOf(table.Span);
        RequireKnown(name, line, ["steps", "steps.sweep", "slurm"], kind: "table");
        bool isSweep = name == "steps.sweep";
        if (isSweep && Steps.Count == 0)
            throw Mistake(line, "a sweep belongs to a step. Put it after its [[steps]].");
        if (name == "steps")
            Steps.Add(new StepTable(line, Settings: []));

        var settings = name == "slurm" ? Slurm : Steps[^1].Settings;
        settings.AddRange(table.Items.SelectMany(pair => ReadSettings(pair, isSweep)));
    }

    /// <summary>One setting, or all those of <c>sweep = { ... }</c>. A key may also be spelled sweep.KEY.</summary>
    private IEnumerable<Setting> ReadSettings(KeyValueSyntax pair, bool isSwept)
    {
        string key = NameOf(pair.Key!);
        if (key == "sweep" && pair.Value is InlineTableSyntax sweep)
            return sweep.Items.SelectMany(item => ReadSettings(item.KeyValue!, isSwept: true));

        int line = LineOf(pair.Key!.Span);
        var items = pair.Value is ArraySyntax list ? list.Items.Select(item => item.Value) : [pair.Value];
        string[] values = [.. items.Select(item => Spell(item, key, line))];
        bool hasPrefix = key.StartsWith(SweepPrefix, StringComparison.Ordinal);
        return [new Setting(key.Replace(SweepPrefix, ""), values, line, IsSwept: isSwept || hasPrefix)];
    }

    private string Spell(ValueSyntax? value, string key, int line) =>
        value switch
        {
            StringValueSyntax { Value: { } words } when !words.Contains('\0') => words,
            IntegerValueSyntax whole => whole.Value.ToString(CultureInfo.InvariantCulture),
            FloatValueSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
            BooleanValueSyntax flag => flag.Value ? "true" : "false",
            ArraySyntax parts => string.Join(',', parts.Items.Select(item => Spell(item.Value, key, line))),
            _ => throw Mistake(line, $"'{key}' needs text, a number, true, false or a list of those."),
        };
}
