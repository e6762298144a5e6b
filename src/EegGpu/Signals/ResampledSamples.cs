using EegGpu.Numerics;
using EegGpu.Recordings;
using MathNet.Numerics;

namespace EegGpu.Signals;

/// <summary>
/// Polyphase resampling with the filter of SciPy's resample_poly: a Kaiser window of beta 5 over ten zero crossings a side.
/// Each phase is scaled to pass 0 Hz exactly, or an amplifier's offset would come out as a tone.
/// </summary>
internal sealed class ResampledSamples : StretchSource
{
    private const int ZeroCrossings = 10,
        LargestTerm = 1 << 16;

    private readonly int up,
        down,
        reach;
    private readonly double[][] phases;

    private ResampledSamples(Recording input, int up, int down, long[] starts, HostThreads threads)
        : base(input, starts, threads)
    {
        int half = ZeroCrossings * Math.Max(up, down);
        (this.up, this.down, reach) = (up, down, half / up + 1);
        double[] taps = FirDesign.Sinc(1.0 / Math.Max(up, down), half, offset =>
            SpecialFunctions.BesselI0(5 * Math.Sqrt(1 - offset * offset))
        );
        phases =
        [
            .. Enumerable
                .Range(0, up)
                .Select(phase =>
                {
                    double[] own =
                    [
                        .. Enumerable
                            .Range(-reach, 2 * reach + 1)
                            .Select(lag => taps.ElementAtOrDefault(half + lag * up - phase)),
                    ];
                    double sum = own.Sum();
                    return own.Select(tap => tap / sum).ToArray();
                }),
        ];
    }

    protected override int Block => (int)Math.Clamp((1L << 16) * up / down, 1, 1 << 16);

    /// <summary>Events are times, so they stay in place.</summary>
    public static Recording Apply(Recording recording, double rate, HostThreads threads)
    {
        Require.InRange(rate, recording.SampleRate / 1000, recording.SampleRate * 1000, option: "Resample");
        var (up, down) = Ratio(rate / recording.SampleRate);
        if (up == down)
            return recording;
        long[] starts = StartsOf(recording, count => (count * up + down - 1) / down);
        double exact = recording.SampleRate * up / down;
        return recording with
        {
            Source = new ResampledSamples(recording, up, down, starts, threads),
            SampleRate = Math.Abs(exact / rate - 1) < 1e-9 ? rate : exact,
            SampleCount = starts[^1],
            Resumptions =
            [
                .. recording.Resumptions.Select((resumption, i) => resumption with { Sample = starts[i + 1] }),
            ],
            Noise = null,
            Truth = recording.Truth?.WithoutTimeCourses(),
        };
    }

    protected override void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output)
    {
        long from = first * down / up;
        var input = ReadExtended(
            stretch,
            rows,
            from - reach,
            (int)((first + count - 1) * down / up - from) + 2 * reach + 1
        );
        Threads.For(rows.Length, row =>
        {
            Span<double> source = input(row),
                target = output(row);
            bool isCode = Input.Channels[rows[row]].Type == "stim";
            for (int i = 0; i < count; i++)
            {
                var (sample, phase) = Math.DivRem((first + i) * down, up);
                target[i] = isCode
                    ? source[(int)(sample - from) + reach]
                    : Dense.Dot(phases[phase], source[(int)(sample - from)..]);
            }
        });
    }

    /// <summary>The nearest fraction with terms of a workable size, by continued fractions.</summary>
    private static (int Up, int Down) Ratio(double ratio)
    {
        (double Up, double Down) before = (1, 0),
            best = (Math.Floor(ratio), 1);
        for (double rest = ratio; Math.Abs(best.Up / best.Down / ratio - 1) > 1e-12; )
        {
            rest = 1 / (rest - Math.Floor(rest));
            (double Up, double Down) next = (
                Math.Floor(rest) * best.Up + before.Up,
                Math.Floor(rest) * best.Down + before.Down
            );
            if (Math.Max(next.Up, next.Down) > LargestTerm)
                break;
            (before, best) = (best, next);
        }

        return ((int)best.Up, (int)best.Down);
    }
}
