namespace EegGpu;

/// <summary>Checks of option values, with messages that name the option as the command line does.</summary>
internal static class Require
{
    public static void InRange(double? value, double least, double most, string option)
    {
        if (value is { } given && !(given >= least && given <= most))
            throw new InputException(Invariant($"{option} is {given}. Give a value from {least} to {most}."));
    }

    public static void Positive(double? value, string option)
    {
        if (value is { } given && !(given > 0 && double.IsFinite(given)))
            throw new InputException(Invariant($"{option} is {given}. Give a value above 0."));
    }
}
