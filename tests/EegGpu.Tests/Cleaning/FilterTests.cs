using CsCheck;
using EegGpu.Signals;

namespace EegGpu.Tests.Cleaning;

public class FilterTests : Scratch
{
    [Theory]
    [InlineData(1.0, null, null, new[] { 1.0, 10, 200 }, new[] { 0.0, 0.01 })]
    [InlineData(null, 40.0, null, new[] { 0.0, 39, 40 }, new[] { 50.0, 51, 240 })]
    [InlineData(8.0, 13.0, null, new[] { 8.0, 10, 13 }, new[] { 0.0, 6, 16.25 })]
    [InlineData(null, null, 50.0, new[] { 0.0, 48.4, 51.6, 75, 151.6 }, new[] { 49.6, 50, 50.4, 100, 200 })]
    public void TonesPassInPhaseOrAreStopped(
        double? high,
        double? low,
        double? notch,
        double[] passed,
        double[] stopped
    )
    {
        foreach (double frequency in passed.Concat(stopped))
        {
            var tone = Signal(500, 6000, time => double.CosPi(2 * frequency * time / 500));
            double[] output = FilteredSamples.Apply(tone, high, low, notch, HostThreads.All).Read(2000, 2000).Flatten();
            bool passes = passed.Contains(frequency);
            double[] expected = passes ? tone.Read(2000, 2000).Flatten() : new double[2000];
            Close.Within(expected, output, tolerance: passes ? 0.01 : 0.005);
        }
    }

    [Fact]
    public void TheCircularFilterIsASumOverItsTaps()
    {
        Gen.Select(Gen.Int[4, 11], Gen.Int[0, 9], Gen.Int[0, 7])
            .Sample(Check, seed: "0000000000aa", iter: 40, threads: 1);

        static void Check(int bits, int missing, int skipped)
        {
            int length = 1 << bits;
            var random = new HostRandom(bits);
            double[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Normal())];
            double[] taps = Noise(4);
            double Gain(int bin) =>
                Enumerable.Range(-3, 7).Sum(lag => taps[Math.Abs(lag)] * double.CosPi(2.0 * lag * bin / length));
            var filter = new CircularFilter([.. Enumerable.Range(0, length / 2 + 1).Select(Gain)]);
            double[][] signals = [Noise(length), Noise(length - missing)];
            double[][] kept = [new double[length - skipped], new double[5]];
            filter.Apply(signals[0], signals[1], skipped, kept[0], kept[1], filter.NewScratch().Span);

            foreach (var (signal, output) in signals.Zip(kept))
            {
                double At(int time) => signal.ElementAtOrDefault((time + length) % length);
                double Sum(int time) => Enumerable.Range(-3, 7).Sum(lag => taps[Math.Abs(lag)] * At(time + lag));
                Close.Within(Enumerable.Range(skipped, output.Length).Select(Sum), output, 1e-12);
            }
        }
    }

    [SkippableTheory]
    [InlineData(2, 5)]
    [InlineData(3, 2)]
    [InlineData(64, 125)]
    public void FiltersAndResamplingMatchSciPy(int up, int down)
    {
        var random = new HostRandom(1);
        var noise = Signal(500, 150_001, _ => random.Normal());
        var filtered = FilteredSamples.Apply(noise, highpass: 1, lowpass: null, notch: null, HostThreads.All);
        var resampled = ResampledSamples.Apply(noise, 500.0 * up / down, HostThreads.All);
        var data = new
        {
            Input = noise.All(),
            Filtered = filtered.All(),
            Resampled = resampled.All(),
        };
        Write("data.json", ForPython(data));
        Python(
            """
            from scipy import signal
            data = {key: np.array(value) for key, value in json.load(open('data.json')).items()}
            taps = -signal.firwin(1651, 0.5, fs=500)
            taps[825] += 1
            padded = np.pad(data['input'], 825, 'reflect', reflect_type='odd')
            assert_allclose(data['filtered'], signal.fftconvolve(padded, taps, 'valid'), atol=1e-10)
            resampled = signal.resample_poly(data['input'], int(args[0]), int(args[1]), padtype='antireflect')
            assert_allclose(data['resampled'], resampled, atol=5e-3)
            """,
            up,
            down
        );
    }

    [Fact]
    public void ResamplingRemovesAliasesAndKeepsOffsetsAndEventsInPlace()
    {
        const double Rate = 600.614990234375;
        const double Offset = 1e4;
        static double Tone(int hertz, int time, double rate) => double.SinPi(2 * hertz * time / rate);
        var tones = Signal(Rate, 6000, time => Offset + Tone(10, time, Rate) + Tone(170, time, Rate));
        var input = tones with { Events = [new(2.5, "go")] };

        var output = ResampledSamples.Apply(input, 250, HostThreads.All);
        Assert.Equal(250, output.SampleRate, 1e-5);
        Assert.Equal(input.Events, output.Events);
        var expected = Enumerable.Range(100, 2000).Select(time => Offset + Tone(10, time, rate: 250));
        Close.Within(expected, output.Read(100, 2000).Flatten(), 0.005);
    }

    [Fact]
    public void NothingLeaksAcrossAGap()
    {
        static double Level(int time) =>
            time switch
            {
                < 1001 => 5,
                < 2000 => -70,
                _ => 9,
            };
        var steps = Signal(100, 2003, Level) with { Resumptions = [new(1001, 50), new(2000, 70)] };

        var filtered = FilteredSamples.Apply(steps, highpass: 1, lowpass: 30, notch: null, HostThreads.All);
        Close.Within(new double[2003], filtered.All(), 1e-9);

        var halved = ResampledSamples.Apply(steps, 50, HostThreads.All);
        Assert.Equal([new(501, 50), new(1001, 70)], halved.Resumptions);
        Close.Within([5, -70], halved.Read(500, 2).Flatten(), 1e-9);
    }

    private static Recording Signal(double rate, int samples, Func<int, double> value) =>
        new Recording(new double[1, samples], [new("Cz")], rate).Change((_, time, _) => value(time));
}
