using EegGpu.Cleaning.Ica;
using EegGpu.Formats;
using EegGpu.Signals;
using EegGpu.Simulation;

namespace EegGpu.Tests.Cleaning;

public class CleaningTests : Scratch
{
    private const int Rate = 250,
        Samples = 30_000;

    private static readonly SimulatedCap Cap = new(32);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void IcaRecoversPeakedAndFlatSources(bool averageReference)
    {
        var random = new HostRandom(1);
        var sources = Matrix.Build.Dense(10, 20_000, (row, time) => row % 3 == 0 ? Math.Pow(random.Normal(), 3)
            : row % 3 == 1 ? random.NextDouble() - 0.5
            : Math.Sin(time * (0.1 + 0.0137 * row)));
        var mixing = Matrix.Build.Dense(averageReference ? 11 : 10, 10, (_, _) => random.Normal());
        if (averageReference)
            mixing = (Dense.Identity(11) - 1.0 / 11) * mixing;
        using var device = Device.Open("cpu");
        var ica = Infomax.Fit(
            (mixing * sources).Map(value => (double)(float)value),
            new string[mixing.RowCount],
            1,
            device,
            null,
            default
        );
        Assert.Equal((10, true), (ica.Count, ica.Converged));
        Assert.InRange(
            Amari(
                (ica.Unmixing * mixing).ScaleColumns(i => SignalChecks.Spread(sources.Row(i).ToArray())).PointwiseAbs()
            ),
            0,
            0.02
        );
        Close.Within(Dense.Identity(10).Enumerate(), (ica.Unmixing * ica.Mixing).Enumerate(), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void BlinksHumAndADeadChannelGo(int seed)
    {
        var brain = Brain(seed);
        var dirty = WithBlinks(brain)
            .Change(
                (channel, time, value) =>
                    channel == 14
                        ? 0
                        : value
                            + 2e-5
                                * Math.Cos(channel)
                                * (
                                    double.SinPi(100.0 * time / Rate + channel / 9.0)
                                    + 0.3 * double.SinPi(200.0 * time / Rate)
                                )
            );
        var json = Run("clean", Save(dirty), "--notch", 50, "--ica", "-o", In("out.h5"), "--json").Succeeded().Json;
        Assert.Equal(
            ("C3", "flat", 30),
            (
                (string)Assert.Single(json["bad_channels"]!.AsArray())!["label"]!,
                (string)json["bad_channels"]![0]!["reason"]!,
                (int)json["rank"]!
            )
        );
        Assert.Equal(
            "eye",
            (string)Assert.Single(json["components"]!.AsArray(), component => (bool)component!["removed"]!)!["verdict"]!
        );
        Assert.InRange(Close.RelativeError(brain.All(), Numbers(In("out.h5"), "recording/data")), 0, 0.15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void CleanDataLosesNothing(int seed)
    {
        var brain = Brain(seed);
        var json = Run("clean", Save(brain), "--ica", "-o", In("out.h5"), "--json").Succeeded().Json;
        Assert.Empty(json["removed"]!.AsArray().Concat(json["bad_channels"]!.AsArray()));
        Assert.Equal(brain.All(), Numbers(In("out.h5"), "recording/data"));
    }

    [Fact]
    public void EachKindOfArtefactGetsItsVerdict()
    {
        var random = new HostRandom(7);
        double[] white = [.. Enumerable.Range(0, Samples + 1).Select(_ => random.Normal())];
        var dirty = WithBlinks(Brain(1))
            .Change(
                (channel, time, value) =>
                    value
                    + 3e-5
                        * Math.Exp(-Math.Pow(Cap.Positions[channel].DistanceTo(Cap.Positions[13]) / 0.05, 2))
                        * (time / 500 % 4 == 0 ? white[time + 1] - white[time] : 0)
                    + 4e-4 * Cap.Positions[channel].X * Math.Exp(-Math.Pow((time % 211 - 100) / 3.0, 2))
                    + 1e-5 * Math.Cos(channel) * double.SinPi(120.0 * time / Rate)
                    + (channel == 24 ? 3e-4 * Math.Exp(-(time % 3777) / 40.0) : 0)
            );
        var json = Run("clean", Save(dirty), "--ica", "-o", In("out.h5"), "--json").Succeeded().Json;
        Assert.Equal(
            Decomposition.Kinds.Order(),
            json["components"]!
                .AsArray()
                .Select(component => (string)component!["verdict"]!)
                .Where(verdict => verdict != "")
                .Order()
        );
    }

    [Fact]
    public void RemoveOverridesFromTheStoredDecomposition()
    {
        var dirty = WithBlinks(Brain(1));
        Run("clean", Save(dirty), "--ica", "-o", In("auto.h5")).Succeeded();
        Run("clean", In("auto.h5"), "--remove", "none", "-o", In("none.h5")).Succeeded();
        Assert.InRange(Close.RelativeError(dirty.All(), Numbers(In("none.h5"), "recording/data")), 0, 1e-6);
        Run("clean", In("auto.h5"), "--remove", "2,5", "-o", In("again.h5")).Succeeded();
        Run("clean", In("recording.h5"), "--remove", "2,5", "-o", In("direct.h5")).Succeeded();
        Assert.InRange(
            Close.RelativeError(Numbers(In("direct.h5"), "recording/data"), Numbers(In("again.h5"), "recording/data")),
            0,
            1e-6
        );
        Assert.Equal(Numbers(In("direct.h5"), "recording/projectors"), Numbers(In("again.h5"), "recording/projectors"));
        AssertRefused(["clean", In("auto.h5"), "--remove", 33, "-o", In("x.h5")], "component 33", "1 to 32");
    }

    [SkippableFact]
    public void BadChannelsAreFoundAndInterpolatedAsInMne()
    {
        var random = new HostRandom(2);
        var (brain, other) = (Brain(1), Brain(2).Read(0, Samples));
        var dirty = brain.Change(
            (channel, time, value) =>
                channel == 3 ? value + 1e-4 * random.Normal()
                : channel == 20 ? other[20, time]
                : value
        );
        var json = Run("clean", Save(dirty), "--bad", "Oz", "-o", In("out.h5"), "--json").Succeeded().Json;
        Assert.Equal(
            ["AF4 noisy", "CP2 unlike its neighbours", "Oz marked bad"],
            json["bad_channels"]!.AsArray().Select(channel => $"{channel!["label"]} {channel["reason"]}")
        );
        Python(
            """
            import mne
            given = h5py.File('recording.h5')['recording']
            names = list(given['channels'].asstr())
            raw = mne.io.RawArray(given['data'][()], mne.create_info(names, 250.0, 'eeg'))
            raw.set_montage(mne.channels.make_dig_montage(dict(zip(names, given['positions'][()])), coord_frame='head'))
            raw.info['bads'] = ['AF4', 'CP2', 'Oz']
            assert_allclose(h5py.File('out.h5')['recording/data'], raw.interpolate_bads(origin=(0, 0, 0.04)).get_data(), atol=1e-12)
            """
        );
    }

    [Fact]
    public void ReferencesAndRejectedTrials()
    {
        var recording = Brain(1)
            .Change((channel, time, value) => value + (channel == 2 && time == 1050 ? 1e-3 : 0)) with
        {
            Events = [new(2, "go"), new(4, "go"), new(6, "go")],
        };
        var outcome = Run(
                "clean",
                Save(recording),
                "--reference",
                "T7,T8",
                "--event",
                "go",
                "--reject",
                500,
                "-o",
                In("out.h5")
            )
            .Succeeded();
        Assert.Contains(
            "Rejected 1 of 3 trials, which span more than 500 µV; worst were AF3 (1)",
            outcome.Error,
            StringComparison.Ordinal
        );
        using var output = RecordingFile.Open(In("out.h5"));
        var (before, after) = (recording.Read(1500, 1), output.Read(50, 1, epoch: 1));
        Close.Within(
            before.Flatten().Select(value => value - (before[13, 0] + before[17, 0]) / 2),
            after.Flatten(),
            1e-11
        );
    }

    [Theory]
    [InlineData("--lowpass 125", "half the sampling rate")]
    [InlineData("--highpass 30 --lowpass 10", "nothing would pass")]
    [InlineData("--highpass 0.01", "330 s long")]
    [InlineData("--lowpass 60 --resample 100", "half the new rate")]
    [InlineData("--ica --to 3", "at least 2,048 samples")]
    [InlineData("--band omega", "high-gamma")]
    [InlineData("--reject 100", "--event")]
    public void BadOptionsAreRefused(string options, string words) =>
        AssertRefused(["clean", Save(Brain(1)), "-o", In("out.h5"), .. options.Split(' ')], words);

    [Fact]
    public void MostChannelsBeingBadIsRefused() =>
        AssertRefused(
            ["clean", Save(Brain(1).Change((channel, _, value) => channel < 17 ? 0 : value)), "-o", In("out.h5")],
            "Most channels are bad, 17 of 32"
        );

    [SkippableFact]
    public void OnEeglabsSampleTheBlinksGoAndTheResponseStays()
    {
        string file = Needs.Recording("eeglab/eeglab_data.set");
        Run("clean", file, "--highpass", 1, "-o", In("before.h5")).Succeeded();
        Run("clean", file, "--highpass", 1, "--ica", "-o", In("after.h5")).Succeeded();
        using Recording before = RecordingFile.Open(In("before.h5")),
            after = RecordingFile.Open(In("after.h5"));
        double Tallest(Recording recording) =>
            recording.Cut(new Selection { Channels = ["FPz"] }).Average(removeOffset: true).Data.Enumerate().Max();
        double[] Response(Recording recording) =>
            recording
                .Cut(new Selection { Event = "square", Channels = ["Cz", "Pz", "F4", "Oz"] })
                .Average(removeOffset: true)
                .Data.AsColumnMajorArray();
        Assert.InRange(Tallest(after) / Tallest(before), 0, 0.35);
        Assert.InRange(Close.RelativeError(Response(before), Response(after)), 0, 0.1);
    }

    [Fact]
    public void ComponentDipolesLieAtTheSources()
    {
        var brain = Brain(1, sources: 6);
        Run("localize", Save(brain), "--method", "ica-dipoles", "-o", In("out.h5")).Succeeded();
        Assert.InRange(
            new EegGpu.Localization.PositionScore(
                Numbers(In("out.h5"), "sources/positions").ToPoints()[..6],
                brain.Truth!.Positions
            ).Ospa,
            0,
            0.003
        );
    }

    private static double Amari(Matrix gains) =>
        gains.EnumerateRows().Concat(gains.EnumerateColumns()).Sum(line => line.Sum() / line.Maximum() - 1)
        / (2.0 * gains.RowCount * (gains.RowCount - 1));

    /// <summary>Dipoles whose rhythms wax and wane, over a little sensor noise, against an absent reference.</summary>
    private static Recording Brain(int seed, int sources = 12)
    {
        var random = new HostRandom(seed);
        Point3[] places = DipoleSimulation.Scatter(sources, random);
        var volts = Matrix.Build.Dense(32, Samples, (_, _) => 3e-7 * random.Normal());
        foreach (var place in places)
        {
            var pattern = Cap
                .Head.GainsAt([place])
                .Times(Matrix.Build.Dense(3, 1, new[] { random.Direction() * 2e-8 }.ToRows().Flatten()));
            double now = 0,
                before = 0,
                pull = 1.9 * double.CosPi(2 * (5 + 15 * random.NextDouble()) / Rate),
                pace = 0.005 + 0.01 * random.NextDouble();
            for (int time = 0; time < Samples; time++)
            {
                (before, now) = (
                    now,
                    pull * now - 0.9025 * before + 0.15 * Math.Exp(Math.Sin(pace * time)) * random.Normal()
                );
                Dense.AddScaled(volts.ColumnSpan(time), pattern.ColumnSpan(0), now);
            }
        }

        return new Recording(
            new MemorySamples(
                [.. volts.Transpose().Enumerate().Select(value => (double)(float)value)],
                32,
                Samples,
                needsDouble: false
            ),
            Cap.Channels,
            Rate,
            Samples
        )
        {
            Truth = new Truth { Positions = places },
        };
    }

    private static Recording WithBlinks(Recording recording) =>
        recording.Change(
            (channel, time, value) =>
                value
                + 3e-4
                    * Math.Exp(-Cap.Positions[channel].DistanceTo(new Point3(0, 0.1, 0.02)) / 0.04)
                    * Math.Exp(-Math.Pow((time % 1013 - 500) / 20.0, 2))
        );
}
