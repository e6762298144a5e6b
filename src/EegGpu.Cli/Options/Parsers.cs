using System.CommandLine.Parsing;
using System.Globalization;

namespace EegGpu.Cli.Options;

/// <summary>Adds options whose values are read strictly: the framework's own parser would take 0,5 as 5.</summary>
internal static class Parsers
{
    public static Option<double?> Number(
        this Command command,
        string name,
        string unit,
        string help,
        double? byDefault = null
    )
    {
        string description = WithDefault(help, byDefault?.ToString("G4", CultureInfo.InvariantCulture));
        return command.Single<double>(name, unit, description, ParseNumber);
    }

    public static Option<int?> Count(this Command command, string name, string help, int? byDefault = null) =>
        command.Single<int>(name, "N", WithDefault(help, byDefault), ParseCount);

    public static Option<long?> Bits(this Command command, string name, string help) =>
        command.Single<long>(name, "BITS", help, ParseBits);

    public static Option<T?> Choice<T>(this Command command, string name, string help, T? byDefault = null)
        where T : struct, Enum
    {
        string description = WithDefault(help, byDefault is { } value ? Wording.Name(value) : null);
        return command.Single<T>(name, string.Join('|', Names<T>()), description, ParseChoice<T>);
    }

    public static Option<string?> Text(this Command command, string name, string what, string help) =>
        command.Adding(new Option<string?>(name) { HelpName = what, Description = help });

    public static Option<bool> Flag(this Command command, string name, string help) =>
        command.Adding(new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero });

    public static Option<string[]?> Texts(this Command command, string name, string what, string help) =>
        command.List(name, what, help, (_, text) => text);

    public static Option<int[]?> Counts(this Command command, string name, string help) =>
        command.List(name, "N", help, ParseCount);

    public static Option<double[]?> Numbers(this Command command, string name, string what, string help) =>
        command.List(name, what, help, ParseNumber);

    public static Option<T[]?> Choices<T>(this Command command, string name, string help)
        where T : struct, Enum =>
        command.List(name, "NAME", $"{help} From: {string.Join(", ", Names<T>())}.", ParseChoice<T>);

    /// <summary>Two numbers with a space between them.</summary>
    public static Option<double[]?> Pair(this Command command, string name, string what, string help)
    {
        var option = new Option<double[]?>(name)
        {
            HelpName = what,
            Description = help,
            Arity = new ArgumentArity(2, 2),
            AllowMultipleArgumentsPerToken = true,
            CustomParser = result => [.. result.Tokens.Select(token => ParseNumber(result, token.Value))],
        };
        return command.Adding(option);
    }

    public static Option<T> Adding<T>(this Command command, Option<T> option)
    {
        command.Options.Add(option);
        return option;
    }

    private static Option<T?> Single<T>(
        this Command command,
        string name,
        string what,
        string help,
        Func<ArgumentResult, string, T> parse
    )
        where T : struct
    {
        var option = new Option<T?>(name) { HelpName = what, Description = help };
        option.CustomParser = result => parse(result, result.Tokens[0].Value);
        return command.Adding(option);
    }

    /// <summary>Values separated by commas; the option may also be repeated.</summary>
    private static Option<T[]?> List<T>(
        this Command command,
        string name,
        string what,
        string help,
        Func<ArgumentResult, string, T> parse
    )
    {
        var option = new Option<T[]?>(name) { HelpName = $"{what},{what}", Description = help };
        option.CustomParser = result => [.. result.Tokens.SelectMany(Items).Select(text => parse(result, text))];
        return command.Adding(option);
    }

    private static string[] Items(Token token) =>
        token.Value.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static string[] Names<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(value => Wording.Name(value))];

    private static T ParseChoice<T>(ArgumentResult result, string text)
        where T : struct, Enum
    {
        int index = Array.IndexOf(Names<T>(), text.ToLowerInvariant());
        return index >= 0
            ? Enum.GetValues<T>()[index]
            : Reject<T>(result, text, $"one of {string.Join(", ", Names<T>())}");
    }

    private static double ParseNumber(ArgumentResult result, string text) =>
        Finite(text) ?? Reject<double>(result, text, "a number with a decimal point, such as 0.5");

    private static int ParseCount(ArgumentResult result, string text)
    {
        if (Finite(text.Replace("_", "")) is { } value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue)
            return (int)value;
        return Reject<int>(result, text, "a whole number under 2^31, such as 100000 or 1e6");
    }

    private static long ParseBits(ArgumentResult result, string text)
    {
        var (digits, style) = text.ToLowerInvariant() switch
        {
            ['0', 'x', .. var rest] => (rest, NumberStyles.AllowHexSpecifier),
            ['0', 'b', .. var rest] => (rest, NumberStyles.AllowBinarySpecifier),
            _ => (text, NumberStyles.None),
        };
        return long.TryParse(digits, style, CultureInfo.InvariantCulture, out long bits)
            ? bits
            : Reject<long>(result, text, "a whole number, such as 255 or 0xFF");
    }

    private static double? Finite(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    private static T Reject<T>(ArgumentResult result, string text, string wanted)
        where T : struct
    {
        result.AddError($"{((OptionResult)result.Parent!).Option.Name} is '{text}'. Give {wanted}.");
        return default;
    }

    private static string WithDefault(string help, object? value) =>
        value is null ? help : $"{help} [default: {value}]";
}
