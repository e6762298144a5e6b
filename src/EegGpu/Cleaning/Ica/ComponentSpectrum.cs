namespace EegGpu.Cleaning.Ica;

/// <summary>One component's power in bands. A band holds its lower edge and not its upper one.</summary>
/// <param name="frequencies">Hertz.</param>
/// <param name="density">At each of them.</param>
/// <param name="rate">The sampling rate, in hertz.</param>
internal sealed class ComponentSpectrum(double[] frequencies, double[] density, double rate)
{
    // What is slower is drift, and counts in no share.
    private const double LowestHertz = 1;

    public double HighestFrequency => rate / 2;

    public double Share(double low, double high) => Power(low, high) / Power(LowestHertz, rate);

    public double ShareBelow(double high) => Share(LowestHertz, high);

    /// <summary>The most of the power above a frequency that any band of one width holds.</summary>
    public double ShareOfBestBand(double width, double above)
    {
        var starts = frequencies.Where(low => low >= above);
        return starts.Max(low => Power(low, low + width)) / Power(above, rate);
    }

    /// <summary>In proportion to the band's mean density.</summary>
    public double PerHertz(double low, double high) => Power(low, high) / (high - low);

    private double Power(double low, double high) =>
        density.Where((_, bin) => frequencies[bin] >= low && frequencies[bin] < high).Sum();
}
