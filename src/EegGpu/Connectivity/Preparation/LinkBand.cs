namespace EegGpu.Connectivity.Preparation;

/// <summary>The frequencies, in hertz, over which a link is judged.</summary>
/// <param name="Low">The band's lower edge.</param>
/// <param name="High">Its upper one.</param>
/// <param name="Mains">The lines of the mains in the signals.</param>
internal sealed record LinkBand(double Low, double High, double[] Mains)
{
    // A line whose phase jumps, as at the joins of a recording, reaches so many hertz. A Hann window spreads it
    // further.
    private const double HumReach = 4;
    private const double HumReachInBins = 2.5;

    /// <summary>Those within the band that the hum does not reach, unless it reaches nearly all.</summary>
    public bool[] Bins(double[] frequencies)
    {
        double binWidth = frequencies.Length > 1 ? frequencies[1] - frequencies[0] : 0;
        double reach = Math.Max(HumReach, HumReachInBins * binWidth);
        bool IsWithin(double hertz) => hertz >= Low && hertz <= High;
        bool IsClear(double hertz) => IsWithin(hertz) && Mains.All(line => Math.Abs(hertz - line) > reach);
        return frequencies.Count(IsClear) > 1 ? [.. frequencies.Select(IsClear)] : [.. frequencies.Select(IsWithin)];
    }
}
