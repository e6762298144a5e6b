using System.Text.Json;

namespace EegGpu.Cli;

/// <summary>
/// Turns the library's names for options into flags: <c>`MaxDipoles`</c> becomes <c>--max-dipoles</c>.
/// </summary>
internal static class Flags
{
    private static readonly Dictionary<string, string> Irregular = new()
    {
        ["SampleRate"] = "--sfreq",
        ["SignalToNoise"] = "--snr",
        ["Transform"] = "--trans",
        ["Measures"] = "--measure",
    };

    private static readonly Lazy<HashSet<string>> All = new(() => [.. FlagsOf(CommandLine.Root())]);

    public static string Respell(string message) => OptionNames.Respell(message, Of);

    /// <summary>Null if no command has such a flag, so that a user's own text in backticks stays as it is.</summary>
    public static string? Of(string option)
    {
        string flag = Irregular.GetValueOrDefault(option) ?? $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(option)}";
        return All.Value.Contains(flag) ? flag : null;
    }

    private static IEnumerable<string> FlagsOf(Command command) =>
        command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(FlagsOf));
}
