using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

public class EdfTests : Scratch
{
    [Theory]
    [InlineData("V", 1)]
    [InlineData("mV", 1e-3)]
    [InlineData("nV", 1e-9)]
    [InlineData("uV", 1e-6)]
    [InlineData("\u00B5V", 1e-6)]
    [InlineData("\u00C2\u00B5V", 1e-6)]
    [InlineData("\u00CE\u00BCV", 1e-6)]
    [InlineData("\u0083\u00CAV", 1e-6)]
    public void EachChannelHasItsOwnUnit(string unit, double volts)
    {
        using var recording = Open(new EdfBuilder(new("Cz", unit), new("Pz", "mV")));
        Assert.InRange(Close.RelativeError([2.5 * volts], recording.Read(25, 1).Flatten()[..1]), 0, 1e-9);
        Assert.Equal(2.5e-3, recording.Read(25, 1)[1, 0], 1e-12);
    }

    [Fact]
    public void AnInvertedRangeFlipsAndAnEmptyOneIsMarkedBad()
    {
        using var recording = Open(
            new EdfBuilder(
                new("Cz") { Range = ["100", "-100", "-1000", "1000"] },
                new("Pz") { Range = ["5", "5", "-1", "1"] }
            )
        );
        Assert.Equal(-0.7e-6, recording.Read(7, 1)[0, 0], 1e-15);
        Assert.Equal([false, true], recording.Channels.Select(channel => channel.IsBad));
        Assert.Contains("Pz", Assert.Single(recording.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("-1", 0, 30)]
    [InlineData("2", 0, 30)]
    [InlineData("99999999", 0, 30)]
    [InlineData("3", 5, 20)]
    public void TheFilesLengthDecidesTheRecordCount(string stated, int missingBytes, int samples)
    {
        File.WriteAllBytes(
            In("a.edf"),
            new EdfBuilder(new Signal("Cz")) { StatedRecords = stated }.Bytes()[..^missingBytes]
        );
        using var recording = RecordingFile.Open(In("a.edf"));
        Assert.Equal(samples, recording.SampleCount);
        Assert.Single(recording.Warnings);
    }

    [Fact]
    public void TheEegKeepsItsOwnRate()
    {
        var builder = new EdfBuilder(
            new("ECG", Samples: 40),
            new("C3"),
            new("Sound", Samples: 40),
            new("Resp", "%", 2),
            new("C4"),
            new("Marker", "", 20) { Value = sample => sample == 33 ? 70 : 0 }
        );
        using var recording = Open(builder);
        Assert.Equal(10, recording.SampleRate);
        Assert.Equal("C3 C4", string.Join(' ', recording.Labels));
        Assert.Contains(
            "ECG (40 Hz), Sound (40 Hz), Resp (2 Hz)",
            Assert.Single(recording.Warnings),
            StringComparison.Ordinal
        );
        Assert.Equal(new RecordingEvent(1.65, "7"), Assert.Single(recording.Events));
        Close.Within([0.9e-6, 1e-6, 0.9e-6, 1e-6], recording.Read(9, 2).Flatten(), 1e-15);
    }

    [Fact]
    public void GapsKeepTrueTimesThroughSeveralAnnotationChannels()
    {
        string[] starts = ["+0.25", "+1.25", "+60.25", "+61.25"];
        var builder = new EdfBuilder(
            new Signal("Cz"),
            Signal.Annotations(record =>
                $"{starts[record]}\u0014\u0014\0"
                + (record == 2 ? "+60,75\u00151,5\u0014Augen ge\u00F6ffnet\u0014\0" : "")
            ),
            Signal.Annotations(record => record == 0 ? "+0.75\u0014a\u0014b\u0014\0" : "")
        )
        {
            Records = 4,
            Variant = "EDF+D",
        };
        using var recording = Open(builder);
        Assert.Equal([new(20, 60)], recording.Resumptions);
        Assert.Equal([new(0.5, "a"), new(0.5, "b"), new(60.5, "Augen geöffnet") { Duration = 1.5 }], recording.Events);
        Assert.Equal(23, Assert.Single(recording.Cut(new Selection { Event = "Augen geöffnet" }).Windows).First);

        Run("convert", In("a.edf"), "--from", 1.5, "--to", 60.6, "-o", In("part.h5")).Succeeded();
        using var part = RecordingFile.Open(In("part.h5"));
        Assert.Equal(1.5, part.StartTime);
        Assert.Equal(new Resumption(5, 60), part.Resumptions[0]);
        Assert.Equal(60.5, Assert.Single(part.Events).Onset);
        Close.Within(Enumerable.Range(15, 12).Select(sample => sample * 1e-7), part.All(), 1e-12);
    }

    [Fact]
    public void HeadersMayHaveDecimalCommasAndLatin1()
    {
        var signal = new Signal("Temp\u00E9") { Range = ["-3276,8", "3276,7", "-32768", "32767"] };
        using var recording = Open(new EdfBuilder(signal) { Seconds = "0,5" });
        Assert.Equal(20, recording.SampleRate);
        Assert.Equal("Tempé", recording.Labels[0]);
        Assert.Equal(0.3e-6, recording.Read(3, 1)[0, 0], 1e-15);
    }

    [Fact]
    public void BiosemisStatusIsBitsAndOffsetsCostNoPrecision()
    {
        string[] range = ["-262144", "262143", "-8388608", "8388607"];
        var builder = new EdfBuilder(
            new("Cz") { Range = range, Value = sample => 8_000_000 + sample },
            new("Status", "Boolean") { Range = range, Value = sample => 0x980000 | (sample is 12 or 13 ? 0x8101 : 0) }
        )
        {
            SampleBytes = 3,
        };
        using var original = Open(builder);
        Assert.Equal(new RecordingEvent(1.2, "33025"), Assert.Single(original.Events));
        Run("convert", In("a.edf"), "-o", In("a.h5")).Succeeded();
        double[] stored = Numbers(In("a.h5"), "recording/data");
        Close.Within(
            Enumerable.Repeat(524_287e-6 / 16_777_215, 29),
            stored.Take(29).Zip(stored.Skip(1), (before, after) => after - before),
            1e-15
        );
        Assert.Equal(0x8101, stored[42]);
    }

    [Fact]
    public void LabelsFindTheirPositionsAndTypes()
    {
        string[] labels = "EEG Fp1-Ref|Fc5.|FP2|T3|Oz|Oz|EOG left|EEG EKG1-REF|Status|EMG chin".Split('|');
        using var recording = Open(WithLabels(labels));
        Assert.Equal(
            "eeg eeg eeg eeg eeg eeg eog ecg stim emg",
            string.Join(' ', recording.Channels.Select(channel => channel.Type))
        );
        Assert.Equal(["Oz-0", "Oz-1"], recording.Labels[4..6]);
        string[] standard = ["Fp1", "FC5", "Fp2", "T7"];
        Assert.Equal(
            standard.Select(label => (Point3?)EegGpu.Electrodes.StandardPositions.Find(label)!.Value),
            recording.Channels.Take(4).Select(channel => channel.Position)
        );
    }

    [Fact]
    public void BipolarChannelsAreRefusedButASharedReferenceIsNot()
    {
        string[] chain = "Fp1 F7 T7 P7 O1 O2 P8 T8 F8 Fp2".Split(' ');
        var pairs = chain.Zip(chain.Skip(1), (first, second) => $"{first}-{second}");
        Open(WithLabels(pairs)).Dispose();
        AssertRefused(["localize", In("a.edf")], "bipolar", "Fp1-F7", "common reference");
        using var recording = Open(WithLabels(chain.Select(label => $"{label}-Cz")));
        Assert.All(recording.Channels, channel => Assert.NotNull(channel.Position));
    }

    [Fact]
    public void NumberedBanksAreNotMistakenForStandardLabels()
    {
        var labels = "ABC".SelectMany(bank => Enumerable.Range(1, 8).Select(number => $"{bank}{number}"));
        using var recording = Open(WithLabels(labels));
        Assert.All(recording.Channels, channel => Assert.Null(channel.Position));
    }

    [Fact]
    public void AFileWithNoSignalAndAnUnsupportedOneSaySo()
    {
        File.WriteAllBytes(
            In("a.edf"),
            new EdfBuilder(Signal.Annotations(_ => "+0\u0014\u0014\0+1\u0014wake\u0014\0")).Bytes()
        );
        AssertRefused(["info", In("a.edf")], "no signal", "3 annotations");
        AssertRefused(["info", Write("a.xyz", "Version 3.0")], "unknown format", "EDF, BDF, GDF, BrainVision");
    }

    [Fact]
    public void BidsTablesGiveTypesBadChannelsEventsAndPositions()
    {
        Directory.CreateDirectory(In("sub-01/eeg"));
        File.WriteAllBytes(
            In("sub-01/eeg/sub-01_task-a_run-1_eeg.edf"),
            WithLabels(["X1", "X2", "X3", "X4", "X5", "X6"]).Bytes()
        );
        Write("dataset_description.json", "{}");
        Write("task-a_events.tsv", "onset\tduration\ttrial_type\n1.5\tn/a\tgo\n");
        Write("task-b_events.tsv", "onset\tduration\ttrial_type\n1\t0\tother\n");
        Write(
            "sub-01/eeg/sub-01_task-a_channels.tsv",
            "name\ttype\tunits\tstatus\nX6\tVEOG\tuV\tgood\nX2\tEEG\tuV\tbad\n"
        );
        Write(
            "sub-01/eeg/sub-01_space-CTF_electrodes.tsv",
            "name\tx\ty\tz\nX4\t0\t-90\t0\nX1\t90\t0\t0\nX2\t0\t90\t0\nX3\t0\t0\t90\nX5\tn/a\tn/a\tn/a\n"
        );
        Write("sub-01/eeg/sub-01_space-CTF_coordsystem.json", "{\"EEGCoordinateSystem\": \"CTF\"}");
        using var recording = RecordingFile.Open(In("sub-01/eeg/sub-01_task-a_run-1_eeg.edf"));
        Assert.Equal(new RecordingEvent(1.5, "go"), Assert.Single(recording.Events));
        Assert.True(recording.Channels[1].IsBad);
        Assert.Equal("eog", recording.Channels[5].Type);
        Assert.Null(recording.Channels[4].Position);

        // CTF's x runs to the nose, and its y to the left.
        double frontError = recording.Channels[0].Position!.Value.DistanceTo(new(0, 0.09, 0));
        double rightError = recording.Channels[3].Position!.Value.DistanceTo(new(0.09, 0, 0));
        Assert.InRange(frontError + rightError, 0, 1e-9);
    }

    private static EdfBuilder WithLabels(IEnumerable<string> labels) =>
        new([.. labels.Select(label => new Signal(label))]);

    private Recording Open(EdfBuilder builder)
    {
        File.WriteAllBytes(In("a.edf"), builder.Bytes());
        return RecordingFile.Open(In("a.edf"));
    }
}
