using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace EegGpu.Formats.Text;

/// <summary>
/// The one place where users' text is decoded: UTF-8, UTF-16 or UTF-32 with or without a mark, else Windows-1252.
/// </summary>
internal static partial class TextFile
{
    // Headers, sidecars and electrode lists are kilobytes. Samples as text are streamed, and have no such limit.
    private const int LargestSmallFile = 64 << 20;

    // The encoding is told from this much of a file's start. A choice.
    private const int BytesExamined = 1 << 20;

    private const byte LastAscii = 127;
    private const char ByteOrderMark = '\uFEFF';
    private const char ControlZ = '\u001A';
    private const char MinusSign = '\u2212';

    /// <summary>Each byte is one letter in it, so text that it garbles can be decoded again.</summary>
    public static Encoding Western { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static StreamReader Open(string path)
    {
        InputFile.Require(path);
        var stream = File.OpenRead(path);
        Span<byte> start = new byte[Math.Min(stream.Length, BytesExamined)];
        stream.ReadExactly(start);
        stream.Position = 0;

        // A part of a file may end in the middle of a character.
        if (start.Length < stream.Length)
            start = start[..(start.LastIndexOfAnyInRange((byte)0, LastAscii) + 1)];
        return new StreamReader(stream, Detect(start), detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
    }

    /// <summary>A small file's lines, whatever ends them.</summary>
    public static string[] Lines(string path)
    {
        using var reader = Open(path);
        if (reader.BaseStream.Length > LargestSmallFile)
            throw new InputException(
                $"{path} is {Wording.Bytes(reader.BaseStream.Length)}, too large for a header or a list of "
                    + "electrodes or events (the limit is 64 MB). Check that it is the file that you meant."
            );
        return [.. Lines(reader)];
    }

    public static IEnumerable<string> Lines(TextReader reader)
    {
        // Joined files keep their marks, and DOS ends a file with Ctrl-Z.
        while (reader.ReadLine() is { } line)
            yield return line.Trim(ByteOrderMark, ControlZ, '\0');
    }

    /// <summary>A text field of a binary header.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Western).GetString(bytes);

    /// <summary>A field of fixed width, whose text a zero byte may end early.</summary>
    public static string DecodeUpToNull(ReadOnlySpan<byte> bytes) => Decode(bytes).Split('\0')[0];

    /// <summary>
    /// A number with a decimal point or a decimal comma, and thousands grouped where that is unambiguous; else null.
    /// </summary>
    public static double? Number(ReadOnlySpan<char> text)
    {
        text = text.Trim().Trim('"').Trim();
        if (PlainNumber(text) is { } value)
            return value;
        if (Grouped().IsMatch(text))
            return Number(WithoutGrouping(text));
        if (text.ContainsAny(',', MinusSign))
            return PlainNumber(text.ToString().Replace(',', '.').Replace(MinusSign, '-'));
        return null;
    }

    /// <summary>Each cell's number, or null.</summary>
    public static double?[] Numbers(IEnumerable<string> cells) => [.. cells.Select(cell => Number(cell))];

    private static double? PlainNumber(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    private static string WithoutGrouping(ReadOnlySpan<char> grouped)
    {
        // The first mark is the one that groups. Only the first character can be a sign.
        var rest = grouped[1..];
        char mark = rest[rest.IndexOfAnyExceptInRange('0', '9')];
        return grouped.ToString().Replace(mark.ToString(), "");
    }

    [GeneratedRegex(
        """
            ^[+-]?[0-9]{1,3}
            ( (,[0-9]{3})+ \.[0-9]+                        # 1,234.5: the decimals show which mark groups
            | (\.[0-9]{3})+ ,[0-9]+                        # 1.234,5
            | ([ '\u00A0\u202F][0-9]{3})+ ([.,][0-9]+)?    # 1 234 or 1'234: these marks can only group
            )$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Grouped();

    /// <summary>For a file without a mark. Plain letters in UTF-16 have a zero in every other byte.</summary>
    private static Encoding Detect(ReadOnlySpan<byte> start) =>
        start switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(start) ? Encoding.UTF8 : Western,
        };
}
