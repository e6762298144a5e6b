using System.Text.RegularExpressions;

namespace EegGpu;

/// <summary>
/// Finds the options that an error or a warning names, so that a program can show its own names for them.
/// </summary>
public static partial class OptionNames
{
    /// <summary>
    /// The options in a message, in its order. That of an error usually begins with the one at fault.
    /// </summary>
    public static IReadOnlyList<string> In(string message) =>
        [.. Quoted().Matches(message).Select(match => match.Groups[1].Value).Distinct()];

    /// <summary>The message with each option spelled another way, such as a flag.</summary>
    /// <param name="message">An error's, or a warning.</param>
    /// <param name="spell">Takes <c>MaxDipoles</c> to what stands in its place; null leaves it as it is.</param>
    public static string Respell(string message, Func<string, string?> spell) =>
        Quoted().Replace(message, match => spell(match.Groups[1].Value) ?? match.Value);

    [GeneratedRegex("`([A-Z][A-Za-z]*)`")]
    private static partial Regex Quoted();
}
