namespace EegGpu.Formats;

internal static class Units
{
    /// <summary>Volts per unit; null if it is not a voltage.</summary>
    public static double? ToVolts(string unit) => unit.Trim().Trim('[', ']', '(', ')').ToLowerInvariant().Replace("olts", "").Replace("olt", "") switch
    {
        "v" => 1,
        "mv" or "milliv" => 1e-3,

        // The micro sign, Greek mu, and what those become when UTF-8, Shift JIS or a DOS code page is read as Latin-1, or lost.
        "uv" or "microv" or "\u00B5v" or "\u03BCv" or "\u00E2\u00B5v" or "\u00EE\u00BCv" or "\u0083\u00EAv" or "\u0192\u00EAv" or "\u00E6v" or "\uFFFDv" or "?v" => 1e-6,
        "nv" or "nanov" => 1e-9,
        _ => null,
    };

    public static double Require(string unit) => ToVolts(unit) ?? throw new InputException($"--unit is '{unit}'. Give V, mV, uV or nV.");
}
