namespace EegGpu.Cli;

internal static class Shell
{
    /// <summary>A word that a POSIX shell reads back as exactly this text.</summary>
    public static string Quote(string text) =>
        text.Length > 0 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,+".Contains(letter))
            ? text
            : $"'{text.Replace("'", @"'\''")}'";
}
