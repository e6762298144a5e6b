using EegGpu.Simulation;
using EegGpu.Surfaces;

namespace EegGpu.Tests.Surfaces;

public sealed class SurfaceTests : Scratch
{
    [Fact]
    public void ThePapersWorkedMad() => Assert.Equal(5.1891, Spread.Of([1, 3, 3, 6, 8, 10, 10, 1000]).Mad, 1e-9);

    [Theory]
    [InlineData("time", false)]
    [InlineData("time", true)]
    [InlineData("sensors", true)]
    public void NoiseAndImpulsesAreRemoved(string mad, bool fast)
    {
        var clean = Rhythms(channels: 128, rate: 2048, samples: 1021);
        string input = Save(WithNoiseAndImpulses(clean));
        object[] speed = fast ? ["--fast"] : [];
        var summary = Run(["surface", input, "--mad", mad, "-o", In("fit.h5"), "--json", .. speed]).Succeeded().Json;
        Assert.InRange(Close.RelativeError(clean.All(), Numbers(In("fit.h5"), "recording/data")), 0, 0.15);
        Assert.Equal((128, 1), ((int)summary["windows"]!, (int)summary["short_windows"]!));
        Assert.Equal(0.05, (double)summary["replaced"]! / (128 * 1021), 0.01);
    }

    [SkippableFact]
    public void TheTutorialRecordingIsFittedOnItsRegularCap()
    {
        string input = Needs.Recording("eeglab/eeglab_data.set");
        Run("surface", input, "--to", 4, "--window", 1, "--outlier", 100, "-o", In("fit.h5")).Succeeded();
        Run("convert", input, "--to", 4, "--overwrite", "-o", In("raw.h5")).Succeeded();
        double[] raw = Numbers(In("raw.h5"), "recording/data");
        double[] fitted = Numbers(In("fit.h5"), "recording/data");
        Assert.InRange(Close.RelativeError(raw, fitted), 1e-4, 0.1);
    }

    [Fact]
    public void BlocksJoinWithoutSeams()
    {
        using var device = Device.Open("cpu");
        var recording = Rhythms(channels: 32, rate: 500, samples: 9001);
        var options = new FitOptions { Fast = true, Window = 5 };
        using var fitted = new FittedSamples(recording, options, keepBad: false, device, warnings: []);

        // The part spans the end of the whole's first block.
        var whole = fitted.Recording.Read(0, 9001);
        var part = fitted.Recording.Read(8103, 200);
        var expected = Enumerable.Range(0, 32 * 200).Select(i => whole[i / 200, 8103 + i % 200]);
        Close.Within(expected, part.Cast<double>(), 1e-12);
    }

    [Fact]
    public void FlatChannelsAndPeaksThatFillANeighbourhoodAreCounted()
    {
        var rhythms = Rhythms(channels: 32, rate: 500, samples: 400);
        var withFlatChannel = rhythms.Change((channel, _, value) => channel == 3 ? 0 : value);
        string input = Save(withFlatChannel.Change((_, time, value) => time == 100 ? -1e-2 : value));
        object[] papers = ["--window", 8, "--outlier-rule", "amplitude", "--mesh", In("fit.obj")];
        var outcome = Run(["surface", input, .. papers, "-o", In("fit.h5"), "--json"]).Succeeded();

        Assert.Equal((32, 1), ((int)outcome.Json["kept"]!, outcome.Json["zero_mad"]!.AsArray().Count));
        Assert.Equal(32, Numbers(In("fit.h5"), "surface/outliers")[1]);
        Assert.All(Numbers(In("fit.h5"), "recording/data"), value => Assert.InRange(value, -1e-2, 1e-3));
        AssertMeshIsNearTheOffsetAndUsesEveryVertex(In("fit.obj"));
        AssertRefused(["surface", input, "--offset", 5, "-o", In("other.h5")], "radius negative", "--offset");
        AssertRefused(["surface", input, "--channels", "Cz,Fz,Pz,C3,C4", "-o", In("other.h5")], "at least 8");
    }

    [Fact]
    public void TheDefaultBeatsARunningMedianAndThePapersRule()
    {
        var clean = Rhythms(channels: 128, rate: 2048, samples: 2048);
        var noisy = WithNoiseAndImpulses(clean);
        string input = Save(noisy);
        double ErrorOf(string rule)
        {
            Run("surface", input, "--fast", "--outlier-rule", rule, "-o", In($"{rule}.h5")).Succeeded();
            return Close.RelativeError(clean.All(), Numbers(In($"{rule}.h5"), "recording/data"));
        }

        static double MedianAround(double[] row, int time) =>
            row[Math.Max(0, time - 4)..Math.Min(row.Length, time + 5)].Median();
        var medians = noisy.All().Chunk(2048).SelectMany(row => row.Select((_, time) => MedianAround(row, time)));
        double error = ErrorOf("neighbours");
        Assert.InRange(error / Close.RelativeError(clean.All(), [.. medians]), 0, 0.85);
        Assert.InRange(error / ErrorOf("amplitude"), 0, 1);
    }

    [Theory]
    [InlineData(250, true)]
    [InlineData(250, false)]
    [InlineData(500, true)]
    [InlineData(1000, true)]
    [InlineData(2048, true)]
    public void AnEvokedPeakKeepsItsHeightAndLatency(int rate, bool fast)
    {
        var cap = new SimulatedCap(64);
        var gains = cap.Head.GainsAt([new(0.02, -0.06, 0.06)]);
        double[] map = [.. Enumerable.Range(0, 64).Select(row => 0.3 * gains[row, 0] - gains[row, 1])];
        int channel = map.Index().MaxBy(gain => gain.Item).Index;
        double Peak(int row, int time) =>
            8e-6 * map[row] / map[channel] * Math.Exp(-Math.Pow(((double)time / rate - 0.1) / 0.012, 2) / 2);

        // As in an average, the peak towers over a faint background.
        var background = Rhythms(channels: 64, rate, samples: rate / 2);
        var random = new HostRandom(1);
        var average = background.Change((row, time, value) => Peak(row, time) + 0.05 * value + 2e-8 * random.Normal());
        object[] speed = fast ? ["--fast"] : [];
        Run(["surface", Save(average), "-o", In("fit.h5"), .. speed]).Succeeded();

        (int Index, double Item) Top(double[] values) =>
            values.Chunk(rate / 2).ElementAt(channel).Index().MaxBy(sample => sample.Item);
        var (before, after) = (Top(average.All()), Top(Numbers(In("fit.h5"), "recording/data")));
        Assert.InRange(after.Item / before.Item, 0.9, 1.02);
        Assert.Equal((double)before.Index / rate, (double)after.Index / rate, 0.0011);
    }

    private static void AssertMeshIsNearTheOffsetAndUsesEveryVertex(string objFile)
    {
        var lines = File.ReadAllLines(objFile).ToLookup(line => line[0], NumbersOf);
        var vertices = lines['v'];
        var corners = lines['f'].SelectMany(face => face).Select(corner => (int)corner);
        Assert.All(vertices, place => Assert.InRange(new Point3(place[0], place[1], place[2]).Length, 45, 55));
        Assert.Equal(Enumerable.Range(1, vertices.Count()), corners.Distinct().Order());

        static double[] NumbersOf(string line) => [.. line.Split(' ')[1..].Select(cell => double.Parse(cell, null))];
    }

    /// <summary>Adds noise of a tenth of the signal's size, and to 5% of the samples an impulse of ten times.</summary>
    private static Recording WithNoiseAndImpulses(Recording clean)
    {
        var random = new HostRandom(1);
        double size = Math.Sqrt(clean.All().Average(value => value * value));
        return clean.Change((_, _, value) => value + size * Disturbance());

        double Disturbance()
        {
            double noise = 0.1 * random.Normal();
            double impulse = random.NextDouble() < 0.05 ? 10 * Math.Sign(random.Normal()) : 0;
            return noise + impulse;
        }
    }

    /// <summary>Three deep dipoles at 6, 10 and 19 Hz.</summary>
    private static Recording Rhythms(int channels, double rate, int samples)
    {
        var cap = new SimulatedCap(channels);
        var gains = cap.Head.GainsAt([new(0.02, 0.03, 0.06), new(-0.03, -0.02, 0.07), new(0, -0.04, 0.05)]);
        var volts = new double[channels, samples];
        for (int channel = 0; channel < channels; channel++)
        {
            for (int time = 0; time < samples; time++)
            {
                double theta = gains[channel, 0] * double.SinPi(12 * time / rate);
                double alpha = gains[channel, 4] * double.CosPi(20 * time / rate);
                double beta = gains[channel, 8] * double.SinPi(38 * time / rate);
                volts[channel, time] = 2e-8 * (theta + alpha + beta);
            }
        }

        return new Recording(volts, cap.Channels, rate);
    }
}
