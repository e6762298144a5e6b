namespace EegGpu.Cli;

internal static class Shell
{
    /// <summary>A line that a POSIX shell reads back as exactly these words.</summary>
    public static string Words(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    public static string Quote(string text) =>
        text.Length > 0 && text.All(IsPlain) ? text : $"'{text.Replace("'", @"'\''")}'";

    private static bool IsPlain(char letter) => char.IsAsciiLetterOrDigit(letter) || "-_./:,+".Contains(letter);
}
