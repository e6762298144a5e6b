using EegGpu.Formats.Text;

namespace EegGpu.Formats.BrainVision;

/// <summary>The sections and keys of a BrainVision header or marker file, in any case.</summary>
internal sealed class IniFile
{
    private readonly Dictionary<string, List<(string Key, string Value)>> sections = new(
        StringComparer.OrdinalIgnoreCase
    );

    public IniFile(string path)
    {
        Path = path;
        List<(string, string)> section = [];
        foreach (string line in TextFile.Lines(path).Select(line => line.Trim()))
        {
            if (line is ['[', .. var name, ']'])
                section = sections.TryGetValue(name, out var earlier) ? earlier : sections[name] = [];
            else if (
                !line.StartsWith(';') && line.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value]
            )
                section.Add((key, value));
        }
    }

    public string Path { get; }

    public string? this[string section, string key] =>
        Entries(section).FirstOrDefault(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Value;

    /// <summary>The comma-separated fields of keys such as Ch1 or Mk7, by their number. A comma within a field is written \1.</summary>
    public IEnumerable<(int Number, string[] Fields)> Numbered(string section, string prefix) =>
        from entry in Entries(section)
        let number = entry.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
        && int.TryParse(entry.Key.AsSpan(prefix.Length), out int parsed)
            ? parsed
            : -1
        where number >= 0
        select (number, entry.Value.Split(',').Select(field => field.Replace("\\1", ",")).ToArray());

    public double? Number(string section, string key) =>
        this[section, key] is not { } text ? null
        : TextFile.Number(text) is >= 0 and < 1e15 and var value ? value
        : throw new InputException($"{key} in {Path} is '{text}'. It must be a number, zero or more.");

    private List<(string Key, string Value)> Entries(string section) => sections.GetValueOrDefault(section) ?? [];
}
