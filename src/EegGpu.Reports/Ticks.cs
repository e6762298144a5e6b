namespace EegGpu.Reports;

/// <summary>Ticks for plots so small that the plotting library's own would be too few, or crowd.</summary>
internal static class Ticks
{
    private const float SmallText = 11;

    // In steps: rounding may leave an end of the axis this far short of its tick.
    private const double Slack = 1e-6;

    private static readonly int[] Multiples = [1, 2, 5];

    /// <summary>The next step up that is 1, 2 or 5 times a power of ten.</summary>
    public static double RoundStep(double rough)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        return decade * Multiples.FirstOrDefault(multiple => multiple * decade >= rough, 10);
    }

    /// <summary>Round values between two ends, with at most so many steps from end to end.</summary>
    public static double[] Between(double low, double high, int most)
    {
        if (!(high > low && double.IsFinite(high - low)))
            return [];
        double step = RoundStep((high - low) / most);
        double first = Math.Ceiling(low / step - Slack);
        int count = (int)(Math.Floor(high / step + Slack) - first) + 1;
        return [.. Enumerable.Range(0, count).Select(tick => (first + tick) * step)];
    }

    /// <summary>Round ticks, with their numbers unless a neighbouring plot shows those.</summary>
    public static void RoundTicks(this IAxis axis, double low, double high, int most, bool isNumbered = true)
    {
        double[] ticks = Between(low, high, most);
        axis.SetTicks(ticks, [.. ticks.Select(tick => isNumbered ? Invariant($"{tick:0.######}") : "")]);
        axis.TickLabelStyle.FontSize = SmallText;
    }
}
