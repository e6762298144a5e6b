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
        var (clean, random) = (Rhythms(128, 2048, 1021), new EegGpu.Numerics.HostRandom(1));
        double size = Math.Sqrt(clean.All().Average(value => value * value));
        string input = Save(
            clean.Change(
                (_, _, value) =>
                    value
                    + size
                        * (0.1 * random.Normal() + (random.NextDouble() < 0.05 ? 10 * Math.Sign(random.Normal()) : 0))
            )
        );
        var summary = Run([
                "surface",
                input,
                "--mad",
                mad,
                "-o",
                In("fit.h5"),
                "--json",
                .. fast ? ["--fast"] : Array.Empty<object>(),
            ])
            .Succeeded()
            .Json;
        Assert.InRange(Close.RelativeError(clean.All(), Numbers(In("fit.h5"), "recording/data")), 0, 0.15);
        Assert.Equal((128, 1), ((int)summary["windows"]!, (int)summary["short_windows"]!));
        Assert.Equal(0.05, (double)summary["replaced"]! / (128 * 1021), 0.01);
    }

    [SkippableFact]
    public void TheTutorialRecordingIsFittedOnItsRegularCap()
    {
        Run(
                "surface",
                Needs.Recording("eeglab/eeglab_data.set"),
                "--to",
                4,
                "--window",
                1,
                "--outlier",
                100,
                "-o",
                In("fit.h5")
            )
            .Succeeded();
        Run("convert", Needs.Recording("eeglab/eeglab_data.set"), "--to", 4, "--overwrite", "-o", In("raw.h5"))
            .Succeeded();
        Assert.InRange(
            Close.RelativeError(Numbers(In("raw.h5"), "recording/data"), Numbers(In("fit.h5"), "recording/data")),
            1e-4,
            0.1
        );
    }

    [Fact]
    public void BlocksJoinWithoutSeams()
    {
        using var device = Device.Open("cpu");
        using var fitted = new FittedSamples(
            Rhythms(32, 500, 9001),
            new() { Fast = true, Window = 5 },
            keepBad: false,
            device,
            []
        );
        var (whole, part) = (fitted.Recording.Read(0, 9001), fitted.Recording.Read(8103, 200));
        Close.Within(
            Enumerable.Range(0, 32 * 200).Select(i => whole[i / 200, 8103 + i % 200]),
            part.Cast<double>(),
            1e-12
        );
    }

    [Fact]
    public void FlatChannelsAndPeaksThatFillANeighbourhoodAreCounted()
    {
        string input = Save(
            Rhythms(32, 500, 400)
                .Change((channel, time, value) => channel == 3 ? 0 : value)
                .Change((_, time, value) => time == 100 ? -1e-2 : value)
        );
        var outcome = Run("surface", input, "-o", In("fit.h5"), "--mesh", In("fit.obj"), "--json").Succeeded();
        Assert.Equal((32, 1), ((int)outcome.Json["kept"]!, outcome.Json["zero_mad"]!.AsArray().Count));
        Assert.Equal(32, Numbers(In("fit.h5"), "surface/outliers")[1]);
        Assert.All(Numbers(In("fit.h5"), "recording/data"), value => Assert.InRange(value, -1e-2, 1e-3));
        var lines = File.ReadAllLines(In("fit.obj"))
            .ToLookup(line => line[0], line => line.Split(' ')[1..].Select(cell => double.Parse(cell, null)).ToArray());
        Assert.All(lines['v'], place => Assert.InRange(new Point3(place[0], place[1], place[2]).Length, 45, 55));
        Assert.Equal(
            Enumerable.Range(1, lines['v'].Count()),
            lines['f'].SelectMany(face => face).Select(corner => (int)corner).Distinct().Order()
        );
        AssertRefused(["surface", input, "--offset", 5, "-o", In("other.h5")], "radius negative", "--offset");
        AssertRefused(["surface", input, "--channels", "Cz,Fz,Pz,C3,C4", "-o", In("other.h5")], "at least 8");
    }

    [Fact]
    public void FiveStatesAreToldApartAndShuffledOnesAreNot()
    {
        var random = new EegGpu.Numerics.HostRandom(1);
        int[] states = [.. Enumerable.Range(0, 200).Select(i => i % 5).OrderBy(_ => random.NextDouble())];
        var cap = new SimulatedCap(32);
        var volts = new double[32, 200 * 64];
        for (int channel = 0; channel < 32; channel++)
        for (int time = 0; time < volts.GetLength(1); time++)
            volts[channel, time] =
                1e-6 * (random.Normal() + 0.3 * Math.Sin(cap.Positions[channel].X * 30 + 1.25 * states[time / 64]));
        string input = Save(
            new Recording(volts, cap.Channels, 128)
            {
                Events =
                [
                    .. states.Select((state, i) => new RecordingEvent(i * 0.5, $"state {state}")),
                    new(3, "rare"),
                ],
            }
        );
        double[] Shares(params object[] more) =>
            [
                .. Run([
                        "classify",
                        input,
                        "--labels",
                        "state 0,state 1,state 2,state 3,state 4",
                        "--to",
                        0.49,
                        "--fast",
                        "--bands",
                        "broadband",
                        "--json",
                        .. more,
                    ])
                    .Succeeded()
                    .Json["accuracies"]!
                    .AsArray()
                    .Select(row => (double)row!["share"]!),
            ];
        Assert.All(Shares("--shrink"), share => Assert.InRange(share, 0.9, 1));
        Assert.All(Shares("--shuffle"), share => Assert.InRange(share, 0.1, 0.3));
        AssertRefused(["classify", input], "'rare' has 1 trial", "--labels");
    }

    [Fact]
    public void TheIntervalIsWilsons() =>
        Close.Within(
            [0.4902, 0.9433],
            [new Accuracy { Right = 8, Total = 10 }.Low, new Accuracy { Right = 8, Total = 10 }.High],
            1e-4
        );

    /// <summary>Three deep dipoles at 6, 10 and 19 Hz.</summary>
    private static Recording Rhythms(int channels, double rate, int samples)
    {
        var cap = new SimulatedCap(channels);
        var gains = cap.Head.GainsAt([new(0.02, 0.03, 0.06), new(-0.03, -0.02, 0.07), new(0, -0.04, 0.05)]);
        var volts = new double[channels, samples];
        for (int channel = 0; channel < channels; channel++)
        for (int time = 0; time < samples; time++)
            volts[channel, time] =
                2e-8
                * (
                    gains[channel, 0] * double.SinPi(12 * time / rate)
                    + gains[channel, 4] * double.CosPi(20 * time / rate)
                    + gains[channel, 8] * double.SinPi(38 * time / rate)
                );
        return new Recording(volts, cap.Channels, rate);
    }
}
