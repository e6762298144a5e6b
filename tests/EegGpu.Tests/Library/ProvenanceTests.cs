using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EegGpu.Cleaning;
using EegGpu.Connectivity;
using EegGpu.Formats;
using EegGpu.Localization;
using EegGpu.Simulation;
using EegGpu.Storage;

namespace EegGpu.Tests.Library;

/// <summary>A result says what it was made from, so that a later step works on the very same trials.</summary>
public sealed class ProvenanceTests : Scratch
{
    private const int TrialCount = 12;
    private static readonly int[] Spoiled = [2, 7];

    private static readonly LocalizationOptions Rejecting = new()
    {
        Particles = 2000,
        Selection = new()
        {
            Event = "go",
            From = -0.1,
            To = 0.3,
            Baseline = new(-0.1, -0.01),
            Reject = 1e-3,
        },
    };

    private static readonly Device Cpu = Device.Open("cpu");

    [Fact]
    public void AResultSavedThroughTheLibraryLeadsBackToItsTrials()
    {
        string raw = Save(Session());
        using (var recording = RecordingFile.Open(raw))
            ResultFile.Write(In("sources.h5"), Localizer.Localize(recording, Rejecting, Cpu), overwrite: false);

        var sources = ResultFile.Read<LocalizationResult>(In("sources.h5"));
        Assert.Equal(Sha256(raw), sources.Provenance.InputSha256);
        Assert.Equal(GoodOnsets(), sources.Coverage!.Trials.Select(trial => trial.Onset));

        var links = Run("connectivity", In("sources.h5"), "--order", 2, "--json").Succeeded().Json;
        Assert.Equal(TrialCount - Spoiled.Length, (int)links["trials"]!);
    }

    [Fact]
    public void LinksBetweenSourcesAreThoseOfTheKeptTrialsCutBeforehand()
    {
        var session = Session();
        var sources = Localizer.Localize(session, Rejecting, Cpu);
        var options = new ConnectivityOptions { Order = "2" };
        var inherited = LinkAnalyzer.BetweenSources(sources, session, options, Cpu);

        var onlyGood = session with { Events = [.. GoodOnsets().Select(onset => new RecordingEvent(onset, "go"))] };
        var cutByHand = options with { SameTrials = false, Selection = Rejecting.Selection with { Reject = null } };
        var expected = LinkAnalyzer.BetweenSources(sources, onlyGood, cutByHand, Cpu);

        Assert.Equal(GoodOnsets(), inherited.Coverage!.Trials.Select(trial => trial.Onset));
        Assert.Equal(expected.Model!.Coefficients.Storage, inherited.Model!.Coefficients.Storage);
    }

    [SkippableFact]
    public void AResultThatListsNoTrialsGetsThemFromItsOptions()
    {
        using (var recording = RecordingFile.Open(Save(Session())))
            ResultFile.Write(In("sources.h5"), Localizer.Localize(recording, Rejecting, Cpu), overwrite: false);
        Python("with h5py.File('sources.h5', 'a') as file: del file['selection'], file['inputs']");

        var links = Run("connectivity", In("sources.h5"), "--order", 2, "--json").Succeeded().Json;
        Assert.Equal(TrialCount - Spoiled.Length, (int)links["trials"]!);
    }

    [Fact]
    public void AChangedMarkerFileIsNoticed()
    {
        string raw = SaveAsBrainVision(Session());
        string events = In("a.vmrk");
        using (var recording = RecordingFile.Open(raw))
            ResultFile.Write(In("sources.h5"), Localizer.Localize(recording, Rejecting, Cpu), overwrite: false);

        var files = ResultFile.ReadProvenance(In("sources.h5")).Files;
        Assert.Equal([In("a.eeg"), raw, events], files.Select(file => file.Path).Order());
        Assert.All(files, file => Assert.Equal(Sha256(file.Path), file.Sha256));

        File.WriteAllLines(events, File.ReadAllLines(events).SkipLast(1));
        AssertRefused(["connectivity", In("sources.h5")], "a.vmrk", "--recording");
        Run("connectivity", In("sources.h5"), "--recording", raw, "--event", "go", "--order", 2).Succeeded();
    }

    [Fact]
    public void ARecordingChangedInMemoryIsNotTakenForItsFile()
    {
        using var recording = RecordingFile.Open(Save(Session()));
        var cleaned = Cleaner.Clean(recording, new CleaningOptions { Lowpass = 40, NoDetection = true }, Cpu);
        var sources = Localizer.Localize(cleaned.Recording, Rejecting, Cpu);
        ResultFile.Write(In("sources.h5"), sources, overwrite: false);

        Assert.Contains("\"lowpass\":40", sources.Provenance.Options.Replace(" ", ""), StringComparison.Ordinal);
        AssertRefused(["connectivity", In("sources.h5")], "memory", "--recording");
    }

    [Fact]
    public void EventsThatAProgramReplacedAreNotTakenForTheFiles()
    {
        using var recording = RecordingFile.Open(Save(Session()));
        var later = recording with
        {
            Events = [.. recording.Events.Select(marker => marker with { Onset = marker.Onset + 0.02 })],
        };
        var sources = Localizer.Localize(later, Rejecting, Cpu);

        var error = Assert.Throws<InputException>(() => ResultFile.OpenInput(sources));
        Assert.Contains("was changed there", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AResultNeitherReplacesItsInputNorSharesItsOptions()
    {
        string raw = Save(Session());
        string before = Sha256(raw);
        List<string> excluded = ["Cz"];
        using var recording = RecordingFile.Open(raw);
        var result = Cleaner.Clean(recording, new CleaningOptions { Selection = new() { Exclude = excluded } }, Cpu);
        excluded.Add("Pz");

        Assert.Equal(["Cz"], result.Options.Selection.Exclude);
        Assert.Throws<InputException>(() => ResultFile.Write(raw, result, overwrite: true));
        Assert.Equal(before, Sha256(raw));
    }

    [Fact]
    public void AnInputThatMovedWithItsResultIsFoundThoughAnotherTookItsPlace()
    {
        Directory.CreateDirectory(In("moved"));
        using (var recording = RecordingFile.Open(Save(Session())))
            ResultFile.Write(In("moved/sources.h5"), Localizer.Localize(recording, Rejecting, Cpu), overwrite: false);
        File.Move(In("recording.h5"), In("moved/recording.h5"));
        Save(new DipoleSimulation().Run());

        using var found = ResultFile.OpenInput(ResultFile.Read(In("moved/sources.h5")));
        Assert.Equal(TrialCount, found.Events.Count);
    }

    private static double Onset(int trial) => 0.5 * trial + 0.2;

    private static IEnumerable<double> GoodOnsets() => Enumerable.Range(0, TrialCount).Except(Spoiled).Select(Onset);

    private static string Sha256(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));

    /// <summary>An evoked response every half second in fresh noise, with a large artefact in two trials.</summary>
    private static Recording Session()
    {
        const int Rate = 250;
        const int Period = Rate / 2;
        var evoked = new DipoleSimulation { ChannelCount = 32, SampleRate = Rate }.Run();
        var response = evoked.Read(0, (int)evoked.SampleCount);
        int lead = (int)Math.Round((Onset(0) + evoked.StartTime) * Rate);
        var random = new HostRandom(1);

        double Sample(int channel, int time, double silence)
        {
            int trial = time / Period;
            int withinResponse = time % Period - lead;
            bool responds = withinResponse >= 0 && withinResponse < response.GetLength(1);
            bool isSpoiled = Spoiled.Contains(trial) && channel == 3 && time % Period == Period - 20;
            return (responds ? response[channel, withinResponse] : 0) + 1e-6 * random.Normal() + (isSpoiled ? 1e-2 : 0);
        }

        var silent = new Recording(new double[32, (TrialCount + 1) * Period], evoked.Channels, Rate);
        return silent.Change(Sample) with
        {
            Events = [.. Enumerable.Range(0, TrialCount).Select(trial => new RecordingEvent(Onset(trial), "go"))],
        };
    }

    private string SaveAsBrainVision(Recording session)
    {
        float[] microvolts = [.. session.All().Select(volts => (float)(1e6 * volts))];
        File.WriteAllBytes(In("a.eeg"), MemoryMarshal.AsBytes(microvolts.AsSpan()));

        var markers = session.Events.Select(
            (marker, i) => $"Mk{i + 1}=Stimulus,go,{Math.Round(marker.Onset * session.SampleRate) + 1},1,0"
        );
        File.WriteAllLines(
            In("a.vmrk"),
            ["Brain Vision Data Exchange Marker File, Version 1.0", "[Marker Infos]", .. markers]
        );

        var channels = session.Labels.Select((label, i) => $"Ch{i + 1}={label},,1,uV");
        string header = $"""
            Brain Vision Data Exchange Header File Version 1.0
            [Common Infos]
            DataFile=a.eeg
            MarkerFile=a.vmrk
            DataFormat=BINARY
            DataOrientation=VECTORIZED
            NumberOfChannels={session.Channels.Count}
            SamplingInterval={1e6 / session.SampleRate}
            [Binary Infos]
            BinaryFormat=IEEE_FLOAT_32
            [Channel Infos]
            {string.Join('\n', channels)}
            """;
        return Write("a.vhdr", header);
    }
}
