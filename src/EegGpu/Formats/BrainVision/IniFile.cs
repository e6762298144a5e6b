using EegGpu.Formats.Text;

namespace EegGpu.Formats.BrainVision;

/// <summary>The sections and keys of a BrainVision header or marker file, in any case.</summary>
internal sealed class IniFile
{
    // Far above any real count or interval, and below where a double stops holding every integer.
    private const double NumberLimit = 1e15;

    /// <summary>How a comma within a field is written.</summary>
    public const string EscapedComma = @"\1";

    private readonly Dictionary<string, List<(string Key, string Value)>> sections = new(
        StringComparer.OrdinalIgnoreCase
    );

    public IniFile(string path)
    {
        Path = path;
        List<(string Key, string Value)> section = [];
        foreach (string line in TextFile.Lines(path).Select(line => line.Trim()))
        {
            IsOwn |= line == $"; {OwnFiles.Note}";
            if (line.StartsWith(';'))
                continue;
            if (line is ['[', .. var name, ']'])
            {
                sections.TryAdd(name, []);
                section = sections[name];
            }
            else if (line.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value])
            {
                section.Add((key, Unquoted(value)));
            }
        }
    }

    public string Path { get; }

    /// <summary>Whether we wrote it.</summary>
    public bool IsOwn { get; }

    public string? this[string section, string key] =>
        Entries(section).FirstOrDefault(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Value;

    /// <summary>Whether the key is there and has this value, in any case.</summary>
    public bool Says(string section, string key, string word) =>
        word.Equals(this[section, key], StringComparison.OrdinalIgnoreCase);

    /// <summary>The comma-separated fields of keys such as Ch1 or Mk7, with their number.</summary>
    public IEnumerable<(int Number, string[] Fields)> Numbered(string section, string prefix)
    {
        foreach (var (key, value) in Entries(section))
        {
            if (!key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
                continue;
            if (int.TryParse(key.AsSpan(prefix.Length), out int number) && number >= 0)
                yield return (number, [.. value.Split(',').Select(field => field.Replace(EscapedComma, ","))]);
        }
    }

    /// <summary>Null if the key is not there.</summary>
    public double? Number(string section, string key)
    {
        if (this[section, key] is not { } text)
            return null;
        double? value = TextFile.Number(text);
        if (value is >= 0 and < NumberLimit)
            return value;
        throw new InputException($"{key} in {Path} is '{text}'. It must be a number, zero or more.");
    }

    /// <summary>Some editors of such files put quotes round a whole value.</summary>
    private static string Unquoted(string value) =>
        value is ['"', .. var inner, '"'] && !inner.Contains('"') ? inner : value;

    private List<(string Key, string Value)> Entries(string section) => sections.GetValueOrDefault(section) ?? [];
}
