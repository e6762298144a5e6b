namespace EegGpu.Cleaning;

/// <summary>Notices the hum of the mains in a spectrum.</summary>
internal static class ResidualHum
{
    // In hertz from the line: its own half width, and the flanks that it is compared with.
    private const double HalfWidth = 1;
    private const double NearestFlank = 2;
    private const double FurthestFlank = 5;

    // A channel hums if the line is this many times its higher flank, and has this many volts. The hum is worth a word
    // in this share of the channels, or in any at this size. All are choices.
    private const double LeastRatio = 3;
    private const double LeastVolts = 3e-7;
    private const double LeastShare = 0.25;
    private const double LoudVolts = 5e-6;

    // A spectrum of fewer segments has such peaks by chance.
    private const int FewestSegments = 4;

    private static readonly double[] Mains = [50, 60];

    /// <param name="frequencies">Hertz, evenly spaced from zero.</param>
    /// <param name="density">[channel, frequency], in square volts per hertz.</param>
    /// <param name="segments">How many were averaged.</param>
    public static IEnumerable<string> Warnings(double[] frequencies, Matrix density, int segments)
    {
        if (segments < FewestSegments || frequencies[1] > HalfWidth)
            yield break;
        foreach (double hertz in Mains.Where(hertz => hertz + NearestFlank < frequencies[^1]))
        {
            var sizes = density.EnumerateRows().Select(own => Volts(frequencies, own.ToArray(), hertz));
            double[] humming = [.. sizes.Where(volts => volts > LeastVolts)];
            if (humming.Length < LeastShare * density.RowCount && !humming.Any(volts => volts > LoudVolts))
                continue;
            yield return Invariant($"Line noise at {hertz} Hz is left in {Wording.Count(humming.Length, "channel")}, ")
                + Invariant($"at up to {humming.Max() * 1e6:0.#} µV. `Notch` {hertz} removes it.");
        }
    }

    /// <summary>The root mean square of what stands above the flanks; zero unless that is a clear line.</summary>
    private static double Volts(double[] frequencies, double[] density, double hertz)
    {
        double[] Between(double low, double high) =>
            [.. density.Where((_, bin) => frequencies[bin] >= hertz + low && frequencies[bin] <= hertz + high)];
        double[] line = Between(-HalfWidth, HalfWidth);
        double below = Between(-FurthestFlank, -NearestFlank).Average();
        double above = Between(NearestFlank, FurthestFlank).Average();
        double floor = Math.Max(below, above);
        return line.Average() > LeastRatio * floor ? Math.Sqrt(line.Sum(power => power - floor) * frequencies[1]) : 0;
    }
}
