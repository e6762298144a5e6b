using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace EegGpu.Cli.Studies;

/// <summary>One part of a path with a shell's wildcards: *, ?, [1-8] and [!x].</summary>
internal static partial class Glob
{
    public static bool HasWildcard(string part) => part.AsSpan().ContainsAny('*', '?', '[');

    /// <summary>Brackets may be part of a name too, so they also match themselves.</summary>
    public static Func<string, bool> Matcher(string part)
    {
        var pattern = new Regex($"^{Token().Replace(part, ToPattern)}$", RegexOptions.NonBacktracking);
        return name => pattern.IsMatch(name) || FileSystemName.MatchesSimpleExpression(part, name, ignoreCase: false);
    }

    private static string ToPattern(Match token)
    {
        if (!token.Groups["first"].Success)
            return token.Value switch
            {
                "*" => ".*",
                "?" => ".",
                var letter => Regex.Escape(letter),
            };

        // A range that runs backward holds nothing but its first letter.
        var ranges = token.Groups["range"].Captures.Select(range => (From: range.Value[0], To: range.Value[^1]));
        var escaped = ranges.Select(range => $@"\u{(int)range.From:X4}-\u{Math.Max(range.From, range.To):X4}");
        return $"[{(token.Groups["not"].Success ? "^" : "")}{string.Concat(escaped)}]";
    }

    [GeneratedRegex(@"\[(?<not>[!^])?(?<range>(?<first>[^\]])(-[^\]])?)+\]|.")]
    private static partial Regex Token();
}
