using System.Text;
using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

/// <summary>Ordinary files that stray from their formats, and files of formats that are not read.</summary>
public class OddFileTests : Scratch
{
    [Fact]
    public void AnEdfWithADateForItsVersionIsRead()
    {
        File.WriteAllBytes(In("a.edf"), [.. "20200101"u8, .. new EdfBuilder(new Signal("Cz")).Bytes()[8..]]);
        using var recording = RecordingFile.Open(In("a.edf"));
        Assert.Equal(0.5e-6, recording.Read(5, 1)[0, 0], 1e-12);
    }

    [Fact]
    public void AFlatChannelWhoseBytesAreALineEndIsSound()
    {
        var builder = new EdfBuilder(new Signal("Cz") { Value = _ => 0x0A0D }) { SampleBytes = 3 };
        File.WriteAllBytes(In("a.bdf"), builder.Bytes());
        using var recording = RecordingFile.Open(In("a.bdf"));
        Assert.Equal(30, recording.SampleCount);
    }

    [Fact]
    public void AnEdfThatWasSentAsTextIsRefused()
    {
        var noise = new HostRandom(1);
        byte[] sound = new EdfBuilder(new Signal("Cz", Samples: 2000) { Value = _ => noise.Next(400) }).Bytes();
        File.WriteAllBytes(In("a.edf"), [.. sound.SelectMany(one => one == '\n' ? "\r\n"u8.ToArray() : [one])]);
        AssertRefused(["info", In("a.edf")], "LF to CRLF");
    }

    [Theory]
    [InlineData("Fp1-F7|F7-T7|Resp", "eeg eeg misc")]
    [InlineData("1|2|Resp", "eeg eeg misc")]
    [InlineData("POL T1|POL F9|POL $A1", "eeg eeg misc")]
    public void AGarbledUnitGivesWayToTheUsers(string labels, string types)
    {
        Signal[] signals = [.. labels.Split('|').Select((label, i) => new Signal(label, i < 2 ? "\u00FFV" : "%"))];
        File.WriteAllBytes(In("a.edf"), new EdfBuilder(signals).Bytes());
        Assert.Contains("Give --unit", Run("info", In("a.edf")).Error, StringComparison.Ordinal);
        using var recording = RecordingFile.Open(In("a.edf"), new ReadOptions { Unit = "uV" });
        Assert.Equal(types, string.Join(' ', recording.Channels.Select(channel => channel.Type)));
        Close.Within([0.5e-6, 0.5e-6, 0.5], recording.Read(5, 1).Flatten(), 1e-12);
    }

    [Fact]
    public void OneBipolarChannelLeavesTheOthersTheirCommonReference()
    {
        string[] labels = ["Fp1-Cz", "F7-Cz", "T7-Cz", "O1-Cz", "T1-T2"];
        File.WriteAllBytes(In("a.edf"), new EdfBuilder([.. labels.Select(label => new Signal(label))]).Bytes());
        using var recording = RecordingFile.Open(In("a.edf"));
        Assert.Equal(["T1-T2"], recording.BipolarChannels);
        Assert.Equal(4, recording.Channels.Count(channel => channel.Position is not null));
    }

    [Theory]
    [InlineData("cp1251", "Глаза открыты", true)]
    [InlineData("gbk", "睁眼", true)]
    [InlineData("cp932", "開眼", true)]
    [InlineData("cp932", "スタート", true)]
    [InlineData("cp1252", "été, Größe, ação", false)]
    public void ALabelInAnotherCodePageIsNoticedAndCanBeDecoded(string page, string label, bool isGarbled)
    {
        var encoding = EegGpu.Formats.Text.LabelEncoding.Given(new ReadOptions { Encoding = page })!;
        string text = $"+0\u0014\u0014\0+1\u0014{Encoding.Latin1.GetString(encoding.GetBytes(label))}\u0014\0";
        File.WriteAllBytes(
            In("a.edf"),
            new EdfBuilder(new("Cz"), Signal.Annotations(_ => text)) { Records = 1 }.Bytes()
        );
        Assert.Equal(isGarbled, Run("info", In("a.edf")).Error.Contains("give --encoding", StringComparison.Ordinal));
        using var recording = RecordingFile.Open(In("a.edf"), new ReadOptions { Encoding = page });
        Assert.Equal(label, Assert.Single(recording.Events).Label);
    }

    [Fact]
    public void BrainVisionsNamesWithSpacesAndVAmpsExtraChannel()
    {
        const string Common = "[Channel Infos]\nCh1=EEG 1,,1\nCh2=EEG 2,,1\n[Common Infos]\nSamplingInterval=1000\n";
        Write("text.eeg", "EEG 1 5 6\nEEG 2 7 8\n");
        Write("text.vhdr", Common + "DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nSkipColumns=1");
        File.WriteAllBytes(In("amp.eeg"), [5, 0, 7, 0, 99, 0, 6, 0, 8, 0, 99, 0]);
        Write("amp.ahdr", Common);
        foreach (string name in new[] { "text.vhdr", "amp.ahdr" })
        {
            using var recording = RecordingFile.Open(In(name));
            Close.Within([5e-6, 6e-6, 7e-6, 8e-6], recording.All(), 1e-15);
        }
    }

    [SkippableFact]
    public void NeuromagsPackedAveragesAreReadAndAbsurdSizesAreRefused()
    {
        Python(
            """
            import mne, struct

            def tags(path):
                data, at = open(path, 'rb').read(), 0
                while at < len(data):
                    kind, form, size, _ = struct.unpack_from('>iiii', data, at)
                    yield kind, form, data[at + 16:at + 16 + size]
                    at += 16 + size

            def rewrite(path, wanted, change):
                new = [one for tag in tags(path) for one in (change(tag) if tag[0] == wanted else [tag])]
                open(path, 'wb').write(b''.join(struct.pack('>iiii', k, f, len(v), 0) + v for k, f, v in new))

            info = mne.create_info(['Cz', 'Pz'], 100, 'eeg')
            mne.EvokedArray(np.zeros((2, 3)), info).save('a-ave.fif')
            rewrite('a-ave.fif', 302, lambda _: [(302, 23, struct.pack('>ff3h', 1, 0.5, c, 2, -4)) for c in (0, 6)])
            mne.io.RawArray(np.zeros((2, 200)), info).save('a_raw.fif')
            rewrite('a_raw.fif', 300, lambda tag: [tag, (301, 3, struct.pack('>i', 900000))])
            with h5py.File('a.h5', 'w') as file:
                file.create_dataset('recording/data', (1, 10**11), 'f4', chunks=(1, 100))
                file['recording/channels'] = ['Cz']
                file['recording'].attrs['sfreq'] = 100
            """
        );
        using var packed = RecordingFile.Open(In("a-ave.fif"));
        Assert.Equal([1, 2, -1, 4, 2, -1], packed.All());
        AssertRefused(["info", In("a_raw.fif")], "claims to skip 90,000,000 samples");
        AssertRefused(["info", In("a.h5")], "claims 400.0 GB");
    }

    [Theory]
    [InlineData("a.cnt", "RIFF....CNT ", "", "ANT Neuro")]
    [InlineData("a.cdt", "data", "", "Curry")]
    [InlineData("a.dat", "data", "a.dap", "Curry")]
    [InlineData("a.EEG", "EEG-1100A V01.00", "", "Nihon Kohden")]
    [InlineData("a.dat", "data", "a.lay", "Persyst")]
    [InlineData("a.e", "data", "", "Nicolet")]
    [InlineData("a.data", "data", "a.head", "Nicolet")]
    public void AVendorsFormatIsNamedWithTheWayToExportIt(string name, string start, string sibling, string vendor)
    {
        if (sibling != "")
            Write(sibling, "header");
        AssertRefused(["info", Write(name, start)], vendor, "Export it as");
    }
}
