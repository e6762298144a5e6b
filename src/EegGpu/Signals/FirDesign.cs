using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// Zero-phase filters as Hamming-windowed sincs. A cut-off is the edge of the pass band, as in MNE: the transition lies
/// outside it, a quarter of its frequency wide but at least 2 Hz where there is room. Stop bands are 46 dB down or
/// more.
/// </summary>
internal sealed class FirDesign
{
    // A Hamming window of n taps has a transition of 3.3 / n of the sampling rate.
    private const double HammingWidth = 3.3;

    private const double TransitionShare = 0.25;
    private const double LeastTransition = 2;

    // In hertz. Mains drifts by far less than this.
    private const double NotchHalfWidth = 1;
    private const double NotchTransition = 1;

    // A filter has lost half its power at this share of the way through its transition.
    private const double HalfPowerShare = 0.37;

    private const int MostTaps = 1 << 22;

    private readonly double rate;
    private readonly long longestStretch;

    private FirDesign(Recording recording)
    {
        rate = recording.SampleRate;
        longestStretch = recording.Stretches(0).Max(stretch => stretch.Count);
    }

    /// <summary>Refuses the cut-offs that no recording could make right.</summary>
    public static void Validate(double? highpass, double? lowpass, double? notch)
    {
        Require.Positive(highpass);
        Require.Positive(lowpass);
        Require.Positive(notch);
        Require.InRange(notch, 5, 1e4);
        if (highpass >= lowpass)
        {
            throw new InputException(
                Invariant($"`Highpass` {highpass} is not below `Lowpass` {lowpass}, so nothing would pass. ")
                    + "Swap them for a band-pass."
            );
        }
    }

    /// <summary>The taps of each filter that is asked for, in hertz. Each has an odd length.</summary>
    public static List<double[]> Stages(Recording recording, double? highpass, double? lowpass, double? notch)
    {
        Validate(highpass, lowpass, notch);
        var design = new FirDesign(recording);
        design.RequireBelowHalfRate(highpass, "`Highpass`");
        design.RequireBelowHalfRate(lowpass, "`Lowpass`");
        design.RequireBelowHalfRate(notch, "`Notch`");

        List<double[]> stages = [];
        if (highpass is { } low)
            stages.Add(design.PassAbove(low));
        if (lowpass is { } high)
            stages.Add(design.PassBelow(high));
        if (notch is { } mains)
            stages.Add(design.StopHarmonics(mains));
        return stages;
    }

    /// <summary>Where the high-pass that a recording has had leaves half the power, in hertz.</summary>
    public static double? HalfPowerAbove(Recording recording) =>
        recording.Filters.Highpass is { } edge ? edge - HalfPowerShare * Transition(edge, room: edge) : null;

    /// <summary>The same of its low-pass, unless that lies beyond half its rate.</summary>
    public static double? HalfPowerBelow(Recording recording)
    {
        double halfRate = recording.SampleRate / 2;
        if (recording.Filters.Lowpass is not { } edge || edge >= halfRate)
            return null;
        return edge + HalfPowerShare * Transition(edge, room: halfRate - edge);
    }

    /// <summary>The ranges in which its notch leaves under half the power.</summary>
    public static IEnumerable<(double Low, double High)> Notches(Recording recording)
    {
        double halfWidth = NotchHalfWidth + (0.5 - HalfPowerShare) * NotchTransition;
        double mains = recording.Filters.Notch ?? double.PositiveInfinity;
        for (double line = mains; line < recording.SampleRate / 2; line += mains)
            yield return (line - halfWidth, line + halfWidth);
    }

    /// <summary>A low-pass whose gain at 0 Hz is exactly 1, so that its complement removes any offset whole.</summary>
    /// <param name="cutoff">As a share of half the rate.</param>
    /// <param name="half">The taps on each side of the middle.</param>
    /// <param name="window">From -1 to 1.</param>
    public static double[] Sinc(double cutoff, int half, Func<double, double> window)
    {
        double Ideal(int lag) => lag == 0 ? cutoff : double.SinPi(cutoff * lag) / (Math.PI * lag);
        double[] taps =
        [
            .. Enumerable.Range(-half, 2 * half + 1).Select(lag => Ideal(lag) * window((double)lag / half)),
        ];
        double sum = taps.Sum();
        return [.. taps.Select(tap => tap / sum)];
    }

    private static double Hamming(double offset) => 0.54 + 0.46 * double.CosPi(offset);

    /// <summary>The filter that passes what this one stops.</summary>
    private static double[] Complement(double[] taps) =>
        [.. taps.Select((tap, i) => (i == taps.Length / 2 ? 1 : 0) - tap)];

    private static double Transition(double edge, double room) =>
        Math.Min(Math.Max(edge * TransitionShare, LeastTransition), room);

    private double[] PassAbove(double edge)
    {
        double transition = Transition(edge, room: edge);
        return Complement(LowPass(edge - transition / 2, transition));
    }

    private double[] PassBelow(double edge)
    {
        double transition = Transition(edge, room: rate / 2 - edge);
        return LowPass(edge + transition / 2, transition);
    }

    private double[] StopHarmonics(double mains)
    {
        var stopped = new double[Length(NotchTransition)];
        for (double line = mains; line < rate / 2; line += mains)
        {
            Dense.AddScaled(stopped, LowPass(Math.Min(line + NotchHalfWidth, rate / 2), NotchTransition), 1);
            Dense.AddScaled(stopped, LowPass(line - NotchHalfWidth, NotchTransition), -1);
        }

        return Complement(stopped);
    }

    private double[] LowPass(double cutoff, double transition) =>
        Sinc(2 * cutoff / rate, Length(transition) / 2, Hamming);

    private int Length(double transition)
    {
        double length = Math.Ceiling(HammingWidth * rate / transition);
        if (length <= Math.Min(longestStretch - 1, MostTaps))
            return (int)length | 1;
        throw new InputException(
            Invariant($"The filter is {length / rate:0.##} s long, and the longest unbroken stretch ")
                + Invariant($"of the recording only {longestStretch / rate:0.##} s. ")
                + "Filter before cutting into epochs, or move the cut-off away from 0 Hz and from half the rate."
        );
    }

    private void RequireBelowHalfRate(double? cutoff, string option)
    {
        if (cutoff >= rate / 2)
        {
            throw new InputException(
                Invariant($"The cut-off of {cutoff} Hz ({option} or `Band`) is not below half the sampling rate, ")
                    + Invariant($"{rate / 2:0.###} Hz. Give a lower one.")
            );
        }
    }
}
