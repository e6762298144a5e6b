using EegGpu.Numerics;
using EegGpu.Recordings;
using MathNet.Numerics;

namespace EegGpu.Signals;

/// <summary>
/// Polyphase resampling by a fraction up / down, with the filter of SciPy's resample_poly: a Kaiser window of beta 5
/// over ten zero crossings a side.
/// </summary>
internal sealed class ResampledSamples : StretchSource
{
    // SciPy's defaults.
    private const int ZeroCrossings = 10;
    private const double KaiserBeta = 5;

    // The filter's length grows with the fraction's larger term, so this bounds it.
    private const int LargestTerm = 1 << 16;

    // How far the rate may rise or fall; a choice.
    private const double MostFactor = 1000;

    // A fraction within this share of the ratio ends the search.
    private const double RatioTolerance = 1e-12;

    // A rate within this share of the one that was asked for is given as that.
    private const double RateTolerance = 1e-9;

    private readonly int up;
    private readonly int down;

    // The input samples that are weighed on each side of an output sample.
    private readonly int reach;

    // [phase][input sample]: the weights for an output that falls phase / up of a sample after the middle input.
    private readonly double[][] phases;

    private ResampledSamples(Recording input, int up, int down, long[] starts, HostThreads threads)
        : base(input, starts, threads)
    {
        this.up = up;
        this.down = down;
        int largerTerm = Math.Max(up, down);
        int half = ZeroCrossings * largerTerm;
        reach = half / up + 1;
        double[] taps = FirDesign.Sinc(cutoff: 1.0 / largerTerm, half, Kaiser);
        phases = [.. Enumerable.Range(0, up).Select(phase => WeightsOf(phase, taps))];
    }

    /// <summary>Neither the output of a block nor the input that it comes from is much longer than usual.</summary>
    protected override int Block => (int)Math.Clamp((long)UsualBlock * up / down, 1, UsualBlock);

    /// <summary>The recording as it reads at another rate. Events are times, so they stay in place.</summary>
    public static Recording Apply(Recording recording, double rate, HostThreads threads)
    {
        double oldRate = recording.SampleRate;
        Require.InRange(rate, oldRate / MostFactor, oldRate * MostFactor, option: "Resample");
        var (up, down) = NearestFraction(rate / oldRate);
        if (up == down)
            return recording;

        long[] starts = StartsOf(recording, count => (count * up + down - 1) / down);
        var resumptions = recording.Resumptions.Select((resumption, i) => resumption with { Sample = starts[i + 1] });
        double exactRate = oldRate * up / down;
        return recording with
        {
            Source = new ResampledSamples(recording, up, down, starts, threads),
            SampleRate = Math.Abs(exactRate / rate - 1) < RateTolerance ? rate : exactRate,
            SampleCount = starts[^1],
            Resumptions = [.. resumptions],
            Noise = null,
            Truth = recording.Truth?.WithoutTimeCourses(),
        };
    }

    protected override void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output)
    {
        long firstInput = first * down / up;
        long lastInput = (first + count - 1) * down / up;
        int length = (int)(lastInput - firstInput) + 2 * reach + 1;
        var input = ReadExtended(stretch, rows, from: firstInput - reach, length);
        Threads.For(rows.Length, FillRow);

        void FillRow(int row)
        {
            var source = input(row);
            var target = output(row);

            // A mean of trigger codes is no code, so they are picked and not filtered.
            bool isCode = Input.Channels[rows[row]].Type == "stim";
            for (int i = 0; i < count; i++)
            {
                var (sample, phase) = Math.DivRem((first + i) * down, up);
                int start = (int)(sample - firstInput);
                target[i] = isCode ? source[start + reach] : Dense.Dot(phases[phase], source[start..]);
            }
        }
    }

    /// <summary>From -1 to 1, and not normalized, since each phase is.</summary>
    private static double Kaiser(double offset) =>
        SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - offset * offset));

    /// <summary>The nearest fraction with terms of a workable size, by continued fractions.</summary>
    private static (int Up, int Down) NearestFraction(double ratio)
    {
        (double Up, double Down) before = (1, 0);
        (double Up, double Down) best = (Math.Floor(ratio), 1);
        double rest = ratio;
        while (Math.Abs(best.Up / best.Down / ratio - 1) > RatioTolerance)
        {
            rest = 1 / (rest - Math.Floor(rest));
            double whole = Math.Floor(rest);
            (double Up, double Down) next = (whole * best.Up + before.Up, whole * best.Down + before.Down);
            if (Math.Max(next.Up, next.Down) > LargestTerm)
                break;
            before = best;
            best = next;
        }

        return ((int)best.Up, (int)best.Down);
    }

    /// <summary>
    /// The taps that fall on input samples. Each phase is scaled to pass 0 Hz exactly, or an amplifier's offset would
    /// come out as a tone.
    /// </summary>
    private double[] WeightsOf(int phase, double[] taps)
    {
        int middle = taps.Length / 2;
        var lags = Enumerable.Range(-reach, 2 * reach + 1);
        double[] weights = [.. lags.Select(lag => taps.ElementAtOrDefault(middle + lag * up - phase))];
        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / sum);
    }
}
