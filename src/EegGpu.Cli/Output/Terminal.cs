namespace EegGpu.Cli.Output;

/// <summary>
/// Summaries go to <c>Out</c>; progress, warnings and errors to <c>Error</c>, which may be a person's screen or a log.
/// </summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false)
{
    /// <summary>A label from a file must not be able to move the cursor or recolour the screen.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '\uFFFD' : letter));
}
