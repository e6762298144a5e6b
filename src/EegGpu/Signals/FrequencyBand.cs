using System.Globalization;

namespace EegGpu.Signals;

/// <summary>A range of frequencies in hertz, by its usual name or by its edges.</summary>
internal sealed record FrequencyBand(string Name, double Low, double High)
{
    public static IReadOnlyList<FrequencyBand> Named { get; } =
    [
        new("delta", 1, 4),
        new("theta", 4, 8),
        new("alpha", 8, 13),
        new("beta", 13, 30),
        new("gamma", 30, 60),
        new("high-gamma", 60, 120),
    ];

    public static FrequencyBand Parse(string text) =>
        Named.FirstOrDefault(band => band.Name.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? (
            text.Split('-')
                .Select(edge =>
                    double.TryParse(edge, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                        ? value
                        : double.NaN
                )
                .ToArray()
                is [> 0 and var low, var high]
            && low < high
                ? new FrequencyBand(text, low, high)
                : throw new InputException(
                    $"There is no band '{text}'. Give LOW-HIGH in hertz, such as 8-12, or one of: {string.Join(", ", Named.Select(band => band.Name))}."
                )
        );
}
