using System.Text;
using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>
/// Text that is not Unicode is read as Windows-1252. This notices labels that were in another code page, and decodes
/// them again in the one that the user names.
/// </summary>
internal static partial class LabelEncoding
{
    /// <summary>The user's <c>Encoding</c>; null if there is none.</summary>
    public static Encoding? Given(ReadOptions options)
    {
        if (options.Encoding is not { } name)
            return null;
        var pages = CodePagesEncodingProvider.Instance;
        bool isNumbered = int.TryParse(name.TrimStart(['c', 'p', 'C', 'P']), out int page) && page is > 0 and < 65536;
        var builtIn = name.ToLowerInvariant() switch
        {
            "utf-8" or "utf8" => Encoding.UTF8,
            "latin1" or "latin-1" or "iso-8859-1" => Encoding.Latin1,
            _ => null,
        };
        return builtIn
            ?? (isNumbered ? pages.GetEncoding(page) : pages.GetEncoding(name))
            ?? throw new InputException($"`Encoding` is '{name}'. Give a code page, such as cp1251, gbk or cp932.");
    }

    public static Recording MendChannels(Recording recording, ReadOptions options)
    {
        if (Given(options) is not { } encoding)
            return Warned(recording, recording.Labels, "channel");
        string[] labels = ChannelLabels.MakeUnique([.. recording.Labels.Select(label => Decode(label, encoding))]);
        return recording with
        {
            Channels = [.. recording.Channels.Zip(labels, (one, label) => one with { Label = label })],
        };
    }

    public static Recording MendEvents(Recording recording, ReadOptions options)
    {
        if (Given(options) is not { } encoding)
            return Warned(recording, recording.Events.Select(marker => marker.Label), "event");
        var events = recording.Events.Select(marker => marker with { Label = Decode(marker.Label, encoding) });
        return recording with { Events = [.. events] };
    }

    /// <summary>A label with a letter that Windows-1252 lacks was read as Unicode, and is right as it is.</summary>
    private static string Decode(string label, Encoding encoding)
    {
        byte[] bytes = TextFile.Western.GetBytes(label);
        return TextFile.Western.GetString(bytes) == label ? encoding.GetString(bytes) : label;
    }

    private static Recording Warned(Recording recording, IEnumerable<string> labels, string kind)
    {
        if (labels.Distinct().FirstOrDefault(Garbled().IsMatch) is not { } example)
            return recording;
        string warning =
            $"Some {kind} labels look garbled, such as '{example}'. If they are in Cyrillic, Chinese, Japanese or "
            + "another script, give `Encoding`, such as cp1251, gbk or cp932.";
        return recording.Warn([warning]);
    }

    // What no Western word has. The classes hold the letters and signs of Windows-1252 beyond ASCII.
    [GeneratedRegex(
        """
              [\u00A1-\u00FF]{3}                                                  # three in a row
            | (?<![A-Za-z]) [\u00B0-\u00FF]{2} (?![A-Za-z])                       # a word of two
            | [\u0081-\u009D\u0192\u02C6\u2020\u2021\u2030\u201A]                 # Shift JIS begins with these
            | [\u0160\u0152\u017D\u2039\u2018-\u201D\u2022\u2013\u2014] [@-~\u00A1-\u00FF]
              [\u0160\u0152\u017D\u2039\u2018-\u201D\u2022\u2013\u2014] [@-~\u00A1-\u00FF]  # or twice with these
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Garbled();
}
