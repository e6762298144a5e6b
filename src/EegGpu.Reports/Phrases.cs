using System.Globalization;

namespace EegGpu.Reports;

/// <summary>Numbers and lists as the page spells them.</summary>
internal static class Phrases
{
    /// <summary>Stands for a number that is not known.</summary>
    public const string Unknown = "–";

    // From here up, a time is that of a recording and not the latency of a response.
    private const double LeastSeconds = 2;

    /// <summary>Never "NaN", and never "-0".</summary>
    public static string Number(double value, string format = "F1")
    {
        if (!double.IsFinite(value))
            return Unknown;
        string text = value.ToString(format, CultureInfo.InvariantCulture);
        return text.All(letter => letter is '-' or '0' or '.') ? text.TrimStart('-') : text;
    }

    public static string Percent(double share, string format = "F0") =>
        double.IsFinite(share) ? $"{Number(100 * share, format)}%" : Unknown;

    public static string Time(double seconds) =>
        Math.Abs(seconds) < LeastSeconds ? $"{Number(1e3 * seconds, "F0")} ms" : $"{Number(seconds, "F2")} s";

    /// <summary>A position in whole millimetres, without its unit.</summary>
    public static string Millimetres(Point3 metres) =>
        string.Join(", ", new[] { metres.X, metres.Y, metres.Z }.Select(length => Number(1e3 * length, "F0")));

    /// <summary>"a, b and c".</summary>
    public static string Series(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }
}
