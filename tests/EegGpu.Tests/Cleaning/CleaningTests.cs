using EegGpu.Cleaning;
using EegGpu.Cleaning.Ica;
using EegGpu.Formats;
using EegGpu.Localization;
using EegGpu.Signals;
using static EegGpu.Tests.Cleaning.SimulatedEeg;

namespace EegGpu.Tests.Cleaning;

public class CleaningTests : Scratch
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void IcaRecoversPeakedAndFlatSources(bool averageReference)
    {
        var random = new HostRandom(1);
        double Source(int row, int time) =>
            (row % 3) switch
            {
                0 => Math.Pow(random.Normal(), 3),
                1 => random.NextDouble() - 0.5,
                _ => Math.Sin(time * (0.1 + 0.0137 * row)),
            };
        var sources = Matrix.Build.Dense(10, 20_000, Source);
        var mixing = Matrix.Build.Dense(averageReference ? 11 : 10, 10, (_, _) => random.Normal());
        if (averageReference)
            mixing = (Dense.Identity(11) - 1.0 / 11) * mixing;
        var samples = (mixing * sources).Map(value => (double)(float)value);

        using var device = Device.Open("cpu");
        var (ica, _) = Infomax.Fit(
            [samples],
            new string[mixing.RowCount],
            StorageRounding.None,
            new IcaJob(device, Seed: 1)
        );

        Assert.Equal(10, ica.Count);
        Assert.True(ica.Converged);
        var gains = (ica.Unmixing * mixing).ScaleColumns(i => SignalChecks.Spread(sources.Row(i).ToArray()));
        Assert.InRange(Amari(gains.PointwiseAbs()), 0, 0.02);
        Close.Within(Dense.Identity(10).Enumerate(), (ica.Unmixing * ica.Mixing).Enumerate(), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void BlinksHumAndADeadChannelGo(int seed)
    {
        const int Dead = 14;
        var brain = Brain(seed);
        var dirty = WithBlinks(brain)
            .Change((channel, time, value) => channel == Dead ? 0 : value + Hum50(channel, time));

        var json = Run("clean", Save(dirty), "--notch", 50, "--ica", "-o", In("out.h5"), "--json").Succeeded().Json;

        var bad = Assert.Single(json["bad_channels"]!.AsArray())!;
        Assert.Equal("C3", (string)bad["label"]!);
        Assert.Equal("flat", (string)bad["reason"]!);
        Assert.Equal(30, (int)json["rank"]!);
        var removed = Assert.Single(json["components"]!.AsArray(), component => (bool)component!["removed"]!)!;
        Assert.Equal("eye", (string)removed["verdict"]!);
        Assert.InRange(Close.RelativeError(brain.All(), SamplesIn("out.h5")), 0, 0.15);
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
        Assert.Equal(brain.All(), SamplesIn("out.h5"));
    }

    [Fact]
    public void EachKindOfArtefactGetsItsVerdict()
    {
        var random = new HostRandom(7);
        double[] white = [.. Enumerable.Range(0, Samples + 1).Select(_ => random.Normal())];
        double WithArtefacts(int channel, int time, double value) =>
            value
            + Muscle(channel, time, white)
            + Heartbeat(channel, time)
            + Hum60(channel, time)
            + ElectrodePop(channel, time);
        var dirty = WithBlinks(Brain(1)).Change(WithArtefacts);

        var json = Run("clean", Save(dirty), "--ica", "-o", In("out.h5"), "--json").Succeeded().Json;

        var verdicts = json["components"]!.AsArray().Select(component => (string)component!["verdict"]!);
        Assert.Equal(Decomposition.Kinds.Order(), verdicts.Where(verdict => verdict != "").Order());
    }

    [Fact]
    public void RemoveOverridesFromTheStoredDecomposition()
    {
        var dirty = WithBlinks(Brain(1));
        Run("clean", Save(dirty), "--ica", "-o", In("auto.h5")).Succeeded();
        Run("clean", In("auto.h5"), "--remove", "none", "-o", In("none.h5")).Succeeded();
        Assert.InRange(Close.RelativeError(dirty.All(), SamplesIn("none.h5")), 0, 1e-6);

        Run("clean", In("auto.h5"), "--remove", "2,5", "-o", In("again.h5")).Succeeded();
        Run("clean", In("recording.h5"), "--remove", "2,5", "-o", In("direct.h5")).Succeeded();
        Assert.InRange(Close.RelativeError(SamplesIn("direct.h5"), SamplesIn("again.h5")), 0, 1e-6);
        Assert.Equal(Numbers(In("direct.h5"), "recording/projectors"), Numbers(In("again.h5"), "recording/projectors"));
        AssertRefused(["clean", In("auto.h5"), "--remove", 33, "-o", In("x.h5")], "component 33", "1 to 32");
    }

    [SkippableFact]
    public void BadChannelsAreFoundAndInterpolatedAsInMne()
    {
        var random = new HostRandom(2);
        var otherBrain = Brain(2).Read(0, Samples);
        double Spoilt(int channel, int time, double value) =>
            channel switch
            {
                3 => value + 1e-4 * random.Normal(),
                20 => otherBrain[20, time],
                _ => value,
            };
        var dirty = Brain(1).Change(Spoilt);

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
            expected = raw.interpolate_bads(origin=(0, 0, 0.04)).get_data()
            assert_allclose(h5py.File('out.h5')['recording/data'], expected, atol=1e-12)
            """
        );
    }

    [Fact]
    public void ReferencesAndRejectedTrials()
    {
        // The spike is in the second of the three trials.
        var spiked = Brain(1).Change((channel, time, value) => value + (channel == 2 && time == 1050 ? 1e-3 : 0));
        var recording = spiked with { Events = [new(2, "go"), new(4, "go"), new(6, "go")] };
        string input = Save(recording);

        var outcome = Run("clean", input, "--reference", "T7,T8", "--event", "go", "--reject", 500, "-o", In("out.h5"));

        const string Warning = "Rejected 1 of 3 trials, which span more than 500 µV; worst were AF3 (1)";
        Assert.Contains(Warning, outcome.Succeeded().Error, StringComparison.Ordinal);

        // The sample of the last event, which is now in the second epoch.
        using var output = RecordingFile.Open(In("out.h5"));
        var before = recording.Read(1500, 1);
        var after = output.Read(50, 1, epoch: 1);
        double reference = (before[13, 0] + before[17, 0]) / 2;
        Close.Within(before.Flatten().Select(value => value - reference), after.Flatten(), 1e-11);
    }

    [Theory]
    [InlineData("--lowpass 125", "half the sampling rate")]
    [InlineData("--highpass 30 --lowpass 10", "nothing would pass")]
    [InlineData("--highpass 0.01", "330 s long")]
    [InlineData("--lowpass 60 --resample 100", "half the new rate")]
    [InlineData("--ica --to 2", "at least 640 samples")]
    [InlineData("--band omega", "high-gamma")]
    [InlineData("--reject 100", "--event")]
    public void BadOptionsAreRefused(string options, string words) =>
        AssertRefused(["clean", Save(Brain(1)), "-o", In("out.h5"), .. options.Split(' ')], words);

    [Fact]
    public void MostChannelsBeingBadIsRefused()
    {
        var mostlyFlat = Brain(1).Change((channel, _, value) => channel < 17 ? 0 : value);
        AssertRefused(["clean", Save(mostlyFlat), "-o", In("out.h5")], "Most channels are bad, 17 of 32");
    }

    [SkippableFact]
    public void OnEeglabsSampleTheBlinksGoAndTheResponseStays()
    {
        string file = Needs.Recording("eeglab/eeglab_data.set");
        Run("clean", file, "--highpass", 1, "-o", In("before.h5")).Succeeded();
        Run("clean", file, "--highpass", 1, "--ica", "-o", In("after.h5")).Succeeded();
        using var before = RecordingFile.Open(In("before.h5"));
        using var after = RecordingFile.Open(In("after.h5"));

        var forehead = new Selection { Channels = ["FPz"] };
        var trials = new Selection { Event = "square", Channels = ["Cz", "Pz", "F4", "Oz"] };
        double Tallest(Recording recording) =>
            recording.Cut(forehead).Average(removeOffset: true).Data.Enumerate().Max();
        double[] Response(Recording recording) =>
            recording.Cut(trials).Average(removeOffset: true).Data.AsColumnMajorArray();
        Assert.InRange(Tallest(after) / Tallest(before), 0, 0.35);
        Assert.InRange(Close.RelativeError(Response(before), Response(after)), 0, 0.1);
    }

    [Fact]
    public void ComponentDipolesLieAtTheSources()
    {
        var brain = Brain(1, sources: 6);
        Run("localize", Save(brain), "--method", "ica-dipoles", "-o", In("out.h5")).Succeeded();
        var found = Numbers(In("out.h5"), "sources/positions").ToPoints()[..6];
        Assert.InRange(new PositionScore(found, brain.Truth!.Positions).Ospa, 0, 0.003);
    }

    /// <summary>The index of Amari, Cichocki and Yang (1996), from 0 for a scaled permutation to 1.</summary>
    private static double Amari(Matrix gains)
    {
        var lines = gains.EnumerateRows().Concat(gains.EnumerateColumns());
        double crosstalk = lines.Sum(line => line.Sum() / line.Maximum() - 1);
        return crosstalk / (2.0 * gains.RowCount * (gains.RowCount - 1));
    }

    private double[] SamplesIn(string file) => Numbers(In(file), "recording/data");
}
