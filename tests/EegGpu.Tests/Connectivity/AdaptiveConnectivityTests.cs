using EegGpu.Connectivity;
using EegGpu.Simulation;
using Xunit.Abstractions;
using static EegGpu.Tests.Connectivity.Networks;

namespace EegGpu.Tests.Connectivity;

/// <summary>Models that change over time, and what must hold for them and for fixed ones alike.</summary>
public class AdaptiveConnectivityTests(ITestOutputHelper log) : Scratch
{
    private const int NoiseChannels = 12;

    [Theory]
    [InlineData(null)]
    [InlineData(Adaptation.Kalman)]
    public void GeneralizedMeasuresIgnoreAChannelsScale(Adaptation? adaptive)
    {
        var plain = new NetworkSimulation().Run();
        var rescaled = plain.Change((channel, _, value) => channel == 1 ? 50 * value : value);
        var options = new ConnectivityOptions
        {
            Measures = [Measure.Gpdc, Measure.Gopdc, Measure.Pdc],
            Adaptive = adaptive,
        };

        var before = Analyse(plain, options).Measures;
        var after = Analyse(rescaled, options).Measures;

        double[] changes = [.. before.Zip(after, LargestChange)];
        Close.Within([0, 0], changes[..2], 1e-4);
        Assert.True(changes[2] > 0.3);
    }

    [Theory]
    [InlineData(Adaptation.Kalman, Measure.Dtf, 1.5)]
    [InlineData(Adaptation.Dekf, Measure.Pdc, 2)]
    public void ALinkThatSwitchesOnIsSeen(Adaptation method, Measure measure, double mostDelay)
    {
        const int SwitchSeconds = 10;
        const int Points = 400;
        var options = new ConnectivityOptions
        {
            Measures = [measure],
            Adaptive = method,
            Order = "3",
            TimePoints = Points,
            Frequencies = 1,
            Selection = new() { Band = "12-13" },
        };
        static Recording Network(int seed) => new NetworkSimulation { SwitchOn = SwitchSeconds, Seed = seed }.Run();
        ConnectivityResult[] runs = [.. Enumerable.Range(1, 10).Select(seed => Analyse(Network(seed), options))];

        // N1 to N2 is the second pair.
        double MeanAt(int point) => runs.Average(run => run.Measures[0].Values.Storage[Points + point]);
        double[] course = [.. Enumerable.Range(0, Points).Select(MeanAt)];
        int PointAt(double seconds) => runs[0].Times.Count(time => time < seconds);
        double off = course[PointAt(2.5)..PointAt(9.5)].Average();
        double on = course[PointAt(17.5)..].Average();
        int halfway = Array.FindIndex(course, PointAt(9.5), value => value > (on + off) / 2);
        double delay = runs[0].Times[halfway] - SwitchSeconds;

        log.WriteLine($"MEASURED {options.Adaptive}: {off:F2} before, {on:F2} after, halfway in {delay:F2} s");
        Assert.True(on > 2 * off);
        Assert.InRange(delay, 0, mostDelay);
    }

    [SkippableTheory]
    [InlineData("kalman", "0")]
    [InlineData("dekf", "0.02")]
    public void BothFiltersMatchTheTextbookInFloat64(string method, string sensorNoise)
    {
        string input = Save(new NetworkSimulation { SwitchOn = 10, Seed = 9 }.Run());
        string[] options = $"--adaptive {method} --measure pdc --order 3 --frequencies 1 --band 12-13".Split(' ');
        Run(["connectivity", input, .. options, "-o", In("out.h5")]).Succeeded();
        Python(
            """
            from statsmodels.tsa.api import VAR
            x = h5py.File('recording.h5')['recording/data'][()].T * 1e6
            x -= x.mean(axis=0)
            scales = np.sqrt(np.diag(VAR(x).fit(3).sigma_u))
            x /= scales
            noise = float(args[0])
            weights = np.zeros((5, 15))
            doubt = np.eye(15) * min(1, 100 / np.mean(x ** 2))
            state = x[2::-1].ravel()
            state_doubt = np.zeros((15, 15))
            pdc = []
            for sample in x[3:]:
                gain = doubt @ state / (1 + noise + state @ doubt @ state)
                weights += np.outer(sample - weights @ state, gain)
                doubt += np.eye(15) / (x.std() * 100 ** 2) - np.outer(gain, doubt @ state)

                step = np.vstack([weights, np.eye(10, 15)])
                state = step @ state
                state_doubt = step @ state_doubt @ step.T + np.diag([1] * 5 + [0] * 10)
                gains = state_doubt[:, :5] @ np.linalg.inv(state_doubt[:5, :5] + noise * np.eye(5))
                state += gains @ (sample - state[:5])
                state_doubt -= gains @ state_doubt[:5]

                lags = weights.reshape(5, 3, 5) * scales[:, None, None] / scales
                a = np.eye(5) - np.einsum('tls,l->st', lags, np.exp(-0.25j * np.pi * np.arange(1, 4)))
                pdc.append(abs(a) / np.linalg.norm(a, axis=1, keepdims=True))

            ours = h5py.File('out.h5')['connectivity']
            samples = np.round(100 * ours['times'][()]).astype(int)
            assert_allclose(ours['pdc'][:, :, 0].transpose(2, 0, 1), np.array(pdc)[samples - 3], atol=1e-3)
            """,
            sensorNoise
        );
    }

    [Theory]
    [InlineData(Adaptation.Kalman, 0.03)]
    [InlineData(Adaptation.Dekf, 0.3)]
    public void AnAdaptiveModelWithALongMemoryEndsAtTheFixedOne(Adaptation method, double tolerance)
    {
        var recording = new NetworkSimulation { Duration = 100, SampleRate = 128 }.Run();
        var options = new ConnectivityOptions
        {
            Measures = [Measure.Dtf, Measure.Pdc, Measure.Gpdc, Measure.Gopdc],
            Order = "3",
        };
        var adaptive = Analyse(recording, options with { Adaptive = method, Memory = 1e4, TimePoints = 1 });
        foreach (var (exact, tracked) in Analyse(recording, options).Measures.Zip(adaptive.Measures))
        {
            // The fixed model has every hertz from 0 to 64, and the adaptive one the odd ones.
            var spectra = exact.Values.Storage.Chunk(65);
            var atOddHertz = spectra.SelectMany(spectrum => spectrum.Where((_, bin) => bin % 2 == 1));
            Assert.InRange(Close.RelativeError(Widen(atOddHertz), Widen(tracked.Values.Storage)), 0, tolerance);
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(Adaptation.Kalman)]
    public void IndependentSignalsGiveFivePercentFalseAlarms(Adaptation? adaptive)
    {
        Measure[] measures = adaptive is null
            ? [Measure.Granger, Measure.Pdc, Measure.Dtf, Measure.Coherence]
            : [Measure.Dtf, Measure.Pdc];
        var options = new ConnectivityOptions
        {
            Measures = measures,
            Order = "2",
            Surrogates = 299,
            Adaptive = adaptive,
            TimePoints = 10,
            Frequencies = 8,
        };
        foreach (var measure in Analyse(IndependentNoise(), options).Measures)
        {
            double share = PValuesBetweenChannels(measure).Average(p => p <= 0.05 ? 1.0 : 0);
            log.WriteLine($"MEASURED {adaptive} {measure.Measure}: {share:P1} under 0.05");

            // A measure with one value for each pair has fewer to count, so its share varies more.
            var (least, most) = measure.Values.Shape.Count == 2 ? (0.005, 0.11) : (0.025, 0.08);
            Assert.InRange(share, least, most);
            Assert.Empty(Found(measure));
        }
    }

    private static double LargestChange(MeasureResult before, MeasureResult after) =>
        before.Values.Storage.Zip(after.Values.Storage, (first, second) => Math.Abs(first - second)).Max();

    private static IEnumerable<double> Widen(IEnumerable<float> values) => values.Select(value => (double)value);

    /// <summary>Each channel is an autoregression on itself alone, and smoother than the one before.</summary>
    private static Recording IndependentNoise()
    {
        const int Samples = 1500;
        var random = new HostRandom(3);
        Channel[] channels = [.. Enumerable.Range(0, NoiseChannels).Select(i => new Channel($"X{i}"))];
        return new Recording(new double[NoiseChannels, Samples], channels, 64).Change(Fill);

        void Fill(double[,] volts)
        {
            for (int channel = 0; channel < NoiseChannels; channel++)
            {
                for (int time = 1; time < Samples; time++)
                    volts[channel, time] = 0.06 * channel * volts[channel, time - 1] + 1e-6 * random.Normal();
            }
        }
    }

    /// <summary>All but those of a channel with itself.</summary>
    private static IEnumerable<float> PValuesBetweenChannels(MeasureResult measure)
    {
        int valuesPerPair = measure.Values.Storage.Length / (NoiseChannels * NoiseChannels);
        var pairs = measure.PValues!.Storage.Chunk(valuesPerPair);
        return pairs.Where((_, pair) => pair / NoiseChannels != pair % NoiseChannels).SelectMany(pValues => pValues);
    }
}
