using System.Runtime.CompilerServices;

namespace EegGpu;

/// <summary>
/// Checks of option values. The option's name is that of the property or parameter passed; null passes.
/// </summary>
internal static class Require
{
    public static void InRange(
        double? value,
        double least,
        double most,
        string unit = "",
        [CallerArgumentExpression(nameof(value))] string option = ""
    )
    {
        if (value is not { } given || (given >= least && given <= most))
            return;
        string inUnit = unit == "" ? "" : $" (in {unit})";
        throw new InputException(Invariant($"{Name(option)}{inUnit} is {given}. Give a value from {least} to {most}."));
    }

    public static void Positive(double? value, [CallerArgumentExpression(nameof(value))] string option = "")
    {
        if (value is { } given && !(given > 0 && double.IsFinite(given)))
            throw new InputException(Invariant($"{Name(option)} is {given}. Give a value above 0."));
    }

    /// <summary>Takes <c>options.maxOrder</c> to <c>`MaxOrder`</c>.</summary>
    public static string Name(string expression)
    {
        string member = expression[(expression.LastIndexOf('.') + 1)..];
        return $"`{char.ToUpperInvariant(member[0])}{member[1..]}`";
    }
}
