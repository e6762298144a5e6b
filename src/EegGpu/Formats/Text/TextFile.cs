using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace EegGpu.Formats.Text;

/// <summary>The one place where users' text is decoded: UTF-8, UTF-16 or UTF-32 with or without a mark, else Windows-1252.</summary>
internal static partial class TextFile
{
    // Headers, sidecars and electrode lists are kilobytes. Samples as text are streamed, and have no such limit.
    private const int LargestSmallFile = 64 << 20;

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static StreamReader Open(string path)
    {
        InputFile.Require(path);
        var stream = File.OpenRead(path);
        var start = new byte[Math.Min(stream.Length, 1 << 20)];
        stream.ReadExactly(start);
        stream.Position = 0;

        // A sample may end in the middle of a character.
        int whole =
            start.Length == stream.Length ? start.Length : start.AsSpan().LastIndexOfAnyInRange((byte)0, (byte)127) + 1;
        return new StreamReader(
            stream,
            Detect(start.AsSpan(0, whole)),
            detectEncodingFromByteOrderMarks: true,
            1 << 16
        );
    }

    /// <summary>A small file's lines, whatever ends them.</summary>
    public static string[] Lines(string path)
    {
        using var reader = Open(path);
        if (reader.BaseStream.Length > LargestSmallFile)
            throw new InputException(
                $"{path} is {Wording.Bytes(reader.BaseStream.Length)}, too large for a header or a list of electrodes or events (the limit is 64 MB). Check that it is the file that you meant."
            );
        return [.. Lines(reader)];
    }

    public static IEnumerable<string> Lines(TextReader reader)
    {
        // Joined files keep their marks, and DOS ends a file with Ctrl-Z.
        while (reader.ReadLine() is { } line)
            yield return line.Trim('\uFEFF', '\u001A', '\0');
    }

    /// <summary>A text field of a binary header.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Western).GetString(bytes);

    /// <summary>A number with a decimal point or a decimal comma, and thousands grouped where that is unambiguous; else null.</summary>
    public static double? Number(ReadOnlySpan<char> text)
    {
        text = text.Trim().Trim('"').Trim();
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        if (Grouped().IsMatch(text))
            return Number(
                text.ToString().Replace(text[text[1..].IndexOfAnyExceptInRange('0', '9') + 1].ToString(), "")
            );
        return
            text.ContainsAny(',', '\u2212')
            && double.TryParse(
                text.ToString().Replace(',', '.').Replace('\u2212', '-'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out value
            )
            ? value
            : null;
    }

    [GeneratedRegex(
        @"^[+-]?[0-9]{1,3}((,[0-9]{3})+\.[0-9]+|(\.[0-9]{3})+,[0-9]+|([ '\u00A0\u202F][0-9]{3})+([.,][0-9]+)?)$"
    )]
    private static partial Regex Grouped();

    private static Encoding Detect(ReadOnlySpan<byte> start) =>
        start switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(start) ? Encoding.UTF8 : Western,
        };
}
