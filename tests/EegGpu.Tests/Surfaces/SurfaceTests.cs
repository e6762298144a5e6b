using EegGpu.Classification;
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
        var outcome = Run("surface", input, "-o", In("fit.h5"), "--mesh", In("fit.obj"), "--json").Succeeded();

        Assert.Equal((32, 1), ((int)outcome.Json["kept"]!, outcome.Json["zero_mad"]!.AsArray().Count));
        Assert.Equal(32, Numbers(In("fit.h5"), "surface/outliers")[1]);
        Assert.All(Numbers(In("fit.h5"), "recording/data"), value => Assert.InRange(value, -1e-2, 1e-3));
        AssertMeshIsNearTheOffsetAndUsesEveryVertex(In("fit.obj"));
        AssertRefused(["surface", input, "--offset", 5, "-o", In("other.h5")], "radius negative", "--offset");
        AssertRefused(["surface", input, "--channels", "Cz,Fz,Pz,C3,C4", "-o", In("other.h5")], "at least 8");
    }

    [Fact]
    public void FiveStatesAreToldApartAndShuffledOnesAreNot()
    {
        string input = Save(FiveStates());
        Assert.All(Shares("--shrink"), share => Assert.InRange(share, 0.9, 1));
        Assert.All(Shares("--shuffle"), share => Assert.InRange(share, 0.1, 0.3));
        AssertRefused(["classify", input], "'rare' has 1 trial", "--labels");

        double[] Shares(string flag)
        {
            const string Labels = "state 0,state 1,state 2,state 3,state 4";
            object[] settings = ["--labels", Labels, "--to", 0.49, "--fast", "--bands", "broadband"];
            var summary = Run(["classify", input, .. settings, "--json", flag]).Succeeded().Json;
            return [.. summary["accuracies"]!.AsArray().Select(row => (double)row!["share"]!)];
        }
    }

    [Fact]
    public void TheIntervalIsWilsons()
    {
        var accuracy = new Accuracy { Right = 8, Total = 10 };
        Close.Within([0.4902, 0.9433], [accuracy.Low, accuracy.High], 1e-4);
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

    /// <summary>200 trials of half a second, each with its state's pattern in noise, and one rare event.</summary>
    private static Recording FiveStates()
    {
        var random = new HostRandom(1);
        int[] states = [.. Enumerable.Range(0, 200).Select(i => i % 5).OrderBy(_ => random.NextDouble())];
        var cap = new SimulatedCap(32);
        var volts = new double[32, 200 * 64];
        for (int channel = 0; channel < 32; channel++)
        {
            for (int time = 0; time < volts.GetLength(1); time++)
            {
                double pattern = Math.Sin(cap.Positions[channel].X * 30 + 1.25 * states[time / 64]);
                volts[channel, time] = 1e-6 * (random.Normal() + 0.3 * pattern);
            }
        }

        var onsets = states.Select((state, trial) => new RecordingEvent(trial * 0.5, $"state {state}"));
        return new Recording(volts, cap.Channels, 128) { Events = [.. onsets, new(3, "rare")] };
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
