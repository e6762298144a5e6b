using EegGpu.Numerics;

namespace EegGpu.Signals;

/// <summary>
/// Zero-phase filters as Hamming-windowed sincs. A cut-off is the edge of the pass band, as in MNE: the transition lies
/// outside it, a quarter of its frequency wide but at least 2 Hz where there is room. Stop bands are 46 dB down or more.
/// </summary>
internal static class FirDesign
{
    private const double HammingWidth = 3.3,
        NotchHalfWidth = 1,
        NotchTransition = 1;

    /// <summary>Each stage's taps, of odd length.</summary>
    public static List<double[]> Stages(
        double rate,
        double? highPass,
        double? lowPass,
        double? notch,
        long longestStretch
    )
    {
        foreach (var (value, option) in new[] { (highPass, "`Highpass`"), (lowPass, "`Lowpass`"), (notch, "`Notch`") })
        {
            Require.Positive(value, option.Trim('`'));
            if (value >= rate / 2)
                throw new InputException(
                    Invariant(
                        $"The cut-off of {value} Hz ({option} or `Band`) is not below half the sampling rate, {rate / 2:0.###} Hz. Give a lower one."
                    )
                );
        }

        if (highPass >= lowPass)
            throw new InputException(
                Invariant(
                    $"`Highpass` {highPass} is not below `Lowpass` {lowPass}, so nothing would pass. Swap them for a band-pass."
                )
            );
        Require.InRange(notch, 5, 1e4);
        List<double[]> stages = [];
        if (highPass is { } low && Math.Min(Math.Max(low / 4, 2), low) is var below)
            stages.Add(Without(LowPass(low - below / 2, below)));
        if (lowPass is { } high && Math.Min(Math.Max(high / 4, 2), rate / 2 - high) is var above)
            stages.Add(LowPass(high + above / 2, above));
        if (notch is { } mains)
        {
            double[] stopped = new double[Length(NotchTransition)];
            for (double line = mains; line < rate / 2; line += mains)
            {
                Dense.AddScaled(stopped, LowPass(Math.Min(line + NotchHalfWidth, rate / 2), NotchTransition), 1);
                Dense.AddScaled(stopped, LowPass(line - NotchHalfWidth, NotchTransition), -1);
            }

            stages.Add(Without(stopped));
        }

        return stages;

        int Length(double transition)
        {
            double length = Math.Ceiling(HammingWidth * rate / transition);
            return length <= Math.Min(longestStretch - 1, 1 << 22)
                ? (int)length | 1
                : throw new InputException(
                    Invariant(
                        $"The filter is {length / rate:0.##} s long, and the longest unbroken stretch of the recording only {longestStretch / rate:0.##} s. Filter before cutting into epochs, or move the cut-off away from 0 Hz and from half the rate."
                    )
                );
        }

        double[] LowPass(double cutoff, double transition)
        {
            int half = Length(transition) / 2;
            return Sinc(2 * cutoff / rate, half, offset => 0.54 + 0.46 * double.CosPi(offset));
        }
    }

    /// <summary>A low-pass whose gain at 0 Hz is exactly 1, so that its complement removes any offset whole.</summary>
    /// <param name="cutoff">As a share of half the rate.</param>
    /// <param name="half">The taps on each side of the middle.</param>
    /// <param name="window">From -1 to 1.</param>
    public static double[] Sinc(double cutoff, int half, Func<double, double> window)
    {
        double[] taps =
        [
            .. Enumerable
                .Range(-half, 2 * half + 1)
                .Select(i => (i == 0 ? cutoff : double.SinPi(cutoff * i) / (Math.PI * i)) * window((double)i / half)),
        ];
        double sum = taps.Sum();
        return [.. taps.Select(tap => tap / sum)];
    }

    private static double[] Without(double[] taps) =>
        [.. taps.Select((tap, i) => (i == taps.Length / 2 ? 1 : 0) - tap)];
}
