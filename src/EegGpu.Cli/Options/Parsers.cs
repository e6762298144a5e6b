using System.CommandLine.Parsing;
using System.Globalization;
using EegGpu.Storage;

namespace EegGpu.Cli.Options;

/// <summary>Options whose values are read strictly: the framework's own parser would take 0,5 as 5.</summary>
internal static class Parsers
{
    public static Option<double?> Number(
        this Command command,
        string name,
        string unit,
        string help,
        double? shown = null
    ) =>
        command.Adding(
            new Option<double?>(name)
            {
                HelpName = unit,
                Description = WithDefault(help, shown),
                CustomParser = result => Number(result, result.Tokens[0].Value),
            }
        );

    public static Option<int?> Count(this Command command, string name, string help, int? shown = null) =>
        command.Adding(
            new Option<int?>(name)
            {
                HelpName = "N",
                Description = WithDefault(help, shown),
                CustomParser = result => Count(result, result.Tokens[0].Value),
            }
        );

    public static Option<string?> Text(this Command command, string name, string what, string help) =>
        command.Adding(new Option<string?>(name) { HelpName = what, Description = help });

    public static Option<bool> Flag(this Command command, string name, string help) =>
        command.Adding(new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero });

    /// <summary>Values separated by commas; the option may also be repeated.</summary>
    public static Option<string[]?> Texts(this Command command, string name, string what, string help) =>
        command.List(name, what, help, (_, text) => text);

    public static Option<int[]?> Counts(this Command command, string name, string help) =>
        command.List(name, "N", help, Count);

    public static Option<double[]?> Numbers(this Command command, string name, string what, string help) =>
        command.List(name, what, help, Number);

    public static Option<double[]?> Pair(this Command command, string name, string what, string help) =>
        command.Adding(
            new Option<double[]?>(name)
            {
                HelpName = what,
                Description = help,
                Arity = new ArgumentArity(2, 2),
                AllowMultipleArgumentsPerToken = true,
                CustomParser = result => [.. result.Tokens.Select(token => Number(result, token.Value))],
            }
        );

    public static Option<T?> Choice<T>(this Command command, string name, string help, T? shown = null)
        where T : struct, Enum =>
        command.Adding(
            new Option<T?>(name)
            {
                HelpName = string.Join('|', Names<T>()),
                Description = WithDefault(help, shown is { } value ? OptionsJson.Name(value) : null),
                CustomParser = result => Choice<T>(result, result.Tokens[0].Value),
            }
        );

    public static Option<T[]?> Choices<T>(this Command command, string name, string help)
        where T : struct, Enum =>
        command.List(name, "NAME", $"{help} From: {string.Join(", ", Names<T>())}.", Choice<T>);

    public static Option<T> Adding<T>(this Command command, Option<T> option)
    {
        command.Options.Add(option);
        return option;
    }

    private static Option<T[]?> List<T>(
        this Command command,
        string name,
        string what,
        string help,
        Func<ArgumentResult, string, T> parse
    ) =>
        command.Adding(
            new Option<T[]?>(name)
            {
                HelpName = $"{what},{what}",
                Description = help,
                CustomParser = result =>
                    [
                        .. result
                            .Tokens.SelectMany(token =>
                                token.Value.Split(
                                    ',',
                                    StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
                                )
                            )
                            .Select(text => parse(result, text)),
                    ],
            }
        );

    private static string[] Names<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(value => OptionsJson.Name(value))];

    private static T Choice<T>(ArgumentResult result, string text)
        where T : struct, Enum =>
        Array.IndexOf(Names<T>(), text.ToLowerInvariant()) is >= 0 and var index
            ? Enum.GetValues<T>()[index]
            : Reject<T>(result, text, $"one of {string.Join(", ", Names<T>())}");

    private static double Number(ArgumentResult result, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : Reject<double>(result, text, "a number with a decimal point, such as 0.5");

    private static int Count(ArgumentResult result, string text) =>
        double.TryParse(text.Replace("_", ""), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsInteger(value)
        && Math.Abs(value) <= int.MaxValue
            ? (int)value
            : Reject<int>(result, text, "a whole number under 2^31, such as 100000 or 1e6");

    private static T Reject<T>(ArgumentResult result, string text, string wanted)
        where T : struct
    {
        result.AddError($"{((OptionResult)result.Parent!).Option.Name} is '{text}'. Give {wanted}.");
        return default;
    }

    private static string WithDefault(string help, object? value) =>
        value is null
            ? help
            : $"{help} [default: {(value is double number ? number.ToString("G4", CultureInfo.InvariantCulture) : value)}]";
}
