using System.Globalization;

namespace EegGpu.Recordings;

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

    public static FrequencyBand Parse(string text)
    {
        if (Named.FirstOrDefault(band => band.Name.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } named)
            return named;
        double[] edges = [.. text.Split('-').Select(Hertz)];
        if (edges is [var low, var high] && low > 0 && low < high)
            return new FrequencyBand(text, low, high);
        string names = string.Join(", ", Named.Select(band => band.Name));
        throw new InputException(
            $"There is no band '{text}'. Give LOW-HIGH in hertz, such as 8-12, or one of: {names}."
        );
    }

    public bool Holds(double frequency) => frequency >= Low && frequency <= High;

    private static double Hertz(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
