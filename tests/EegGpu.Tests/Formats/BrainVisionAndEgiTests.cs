using System.Text;
using EegGpu.Formats;
using EegGpu.Signals;

namespace EegGpu.Tests.Formats;

public class BrainVisionAndEgiTests : Scratch
{
    // Two channels of four samples.
    private static readonly short[] Multiplexed = [1, -10, 2, -20, 3, -30, 4, -40];
    private static readonly short[] Vectorized = [1, 2, 3, 4, -10, -20, -30, -40];
    private static readonly double[] Volts = [0.5e-6, 1e-6, 1.5e-6, 2e-6, -10e-3, -20e-3, -30e-3, -40e-3];

    [Theory]
    [InlineData("INT_16", "MULTIPLEXED")]
    [InlineData("INT_32", "VECTORIZED")]
    [InlineData("IEEE_FLOAT_32", "VECTORIZED")]
    public void BinaryDataInEitherOrder(string format, string order)
    {
        byte[] Encode(short value) =>
            format switch
            {
                "INT_16" => BitConverter.GetBytes(value),
                "INT_32" => BitConverter.GetBytes((int)value),
                _ => BitConverter.GetBytes((float)value),
            };
        short[] values = order == "VECTORIZED" ? Vectorized : Multiplexed;
        File.WriteAllBytes(In("old.eeg"), [.. values.SelectMany(Encode)]);

        using var recording = RecordingFile.Open(
            Header(Folder, "old", $"DataOrientation={order}\n[Binary Infos]\nBinaryFormat={format}")
        );
        Close.Within(Volts, recording.All(), 1e-15);
        Assert.Equal(250, recording.SampleRate);
        Assert.Equal("C,z", recording.Labels[0]);
        Assert.Equal(
            [new(0, "New Segment/") { Duration = 0.004 }, new(0.008, "Stimulus/S  1") { Duration = 0.004 }],
            recording.Events
        );
        Assert.Single(EventChoice.Choose(recording, "S1", "--event"));
    }

    [Theory]
    [InlineData("MULTIPLEXED", "SkipLines=1\nDecimalSymbol=,", "Cz Pz\n1,0 -10\n2 -20,0\n3 -30\n4 -40\n")]
    [InlineData("MULTIPLEXED", "", "1.0,-10\r\n2.0,-20\r\n3.0,-30\r\n4.0,-40\r\n5.0")]
    [InlineData("VECTORIZED", "SkipColumns=1", "Cz  1 2 3 4\nPz\t-10 -20 -30 -40\n")]
    public void TextDataInEitherOrder(string order, string settings, string data)
    {
        Write("old.eeg", data);
        using var recording = RecordingFile.Open(
            Header(Folder, "old", $"DataFormat=ASCII\nDataOrientation={order}\n[ASCII Infos]\n{settings}")
        );
        Close.Within(Volts, recording.All(), 1e-15);
    }

    [Fact]
    public void RenamedCompanionsAreFoundByTheirStemWithAWarning()
    {
        File.WriteAllBytes(In("new.eeg"), [.. Multiplexed.SelectMany(BitConverter.GetBytes), 7]);
        Header(Folder, "new", "");
        using var recording = RecordingFile.Open(In("new.eeg"));
        Close.Within(Volts, recording.All(), 1e-15);
        Assert.Equal(
            2,
            recording.Warnings.Count(warning => warning.Contains("in its place", StringComparison.Ordinal))
        );
        Assert.Contains(recording.Warnings, warning => warning.Contains("cut off", StringComparison.Ordinal));
        File.Delete(In("new.eeg"));
        AssertRefused(["info", In("new.vhdr")], "old.eeg", "Copy");
    }

    [Fact]
    public void SegmentedDataBecomesEpochs()
    {
        File.WriteAllBytes(In("old.eeg"), [.. Multiplexed.SelectMany(BitConverter.GetBytes)]);
        string header = Header(Folder, "old", "SegmentationType=MARKERBASED\nSegmentDataPoints=2");
        Write("old.vmrk", "[Marker Infos]\nMk1=Time 0,,2,1,0\nMk2=Time 0,,4,1,0\nMk3=Stimulus,S  2,4,1,0\n");
        using var recording = RecordingFile.Open(header);
        Assert.Equal(2, recording.EpochCount);
        Assert.Equal(-0.004, recording.StartTime);
        Assert.Equal(1, recording.Events[^1].Epoch);
        Assert.Equal(0, recording.Events[^1].Onset, 1e-12);
        Close.Within([1.5e-6, 2e-6, -30e-3, -40e-3], recording.Read(0, 2, epoch: 1).Flatten(), 1e-15);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EgiIsScaledByItsConverterAndKeepsItsEvents(bool segmented)
    {
        File.WriteAllBytes(In("a.raw"), Egi(segmented));
        using var recording = RecordingFile.Open(In("a.raw"));
        Assert.Equal(500, recording.SampleRate);
        Assert.Equal("E1 DIN1", string.Join(' ', recording.Labels));
        Assert.Equal(segmented ? 2 : 1, recording.EpochCount);
        Close.Within(
            [-100 * 400e-6 / 4096, 200 * 400e-6 / 4096, 0, 1],
            recording.Read(0, 2, recording.EpochCount - 1).Flatten(),
            1e-15
        );
        Assert.Equal(
            segmented ? "odd DIN1 std DIN1" : "DIN1",
            string.Join(' ', recording.Events.Select(marker => marker.Label))
        );
        Assert.Equal(0.002, recording.Events[^1].Onset);
    }

    /// <summary>A simple binary file of two samples, with one channel and one event code.</summary>
    internal static byte[] Egi(bool segmented)
    {
        // Big-endian, so a 32-bit field is two of these, the high half first.
        static byte[] Shorts(params int[] values) =>
            [.. values.SelectMany(value => new[] { (byte)(value >> 8), (byte)value })];

        byte[] version = Shorts(0, segmented ? 3 : 2);
        byte[] date = Shorts(2020, 1, 1, 0, 0, 0, 0, 0);
        byte[] rateChannelsGainBitsRange = Shorts(500, 1, 1, 12, 400);
        byte[] start = [.. version, .. date, .. rateChannelsGainBitsRange];
        byte[] samplesAndEventCodes = [.. Shorts(0, 2, 1), .. "DIN1"u8];
        byte[] data = Shorts(-100, 0, 200, 1);
        if (!segmented)
            return [.. start, .. samplesAndEventCodes, .. data];

        // A category's name follows its length. A segment starts with its category and its time.
        byte[] categories = [.. Shorts(2), 3, .. "std"u8, 3, .. "odd"u8];
        byte[] segmentCount = Shorts(2);
        byte[] segments = [.. Shorts(2, 0, 0), .. data, .. Shorts(1, 0, 900), .. data];
        return [.. start, .. categories, .. segmentCount, .. samplesAndEventCodes, .. segments];
    }

    /// <summary>A Latin-1 header and markers under this stem, which point to old.eeg and old.vmrk.</summary>
    internal static string Header(string folder, string stem, string settings)
    {
        File.WriteAllText(
            Path.Combine(folder, $"{stem}.vmrk"),
            """
            Brain Vision Data Exchange Marker File, Version 1.0
            [Marker Infos]
            Mk1=New Segment,,1,1,0
            Mk2=Stimulus,S  1,3,1,0

            """
        );
        File.WriteAllText(
            Path.Combine(folder, $"{stem}.vhdr"),
            $"""
            Brain Vision Data Exchange Header File Version 1.0
            [Common Infos]
            DataFile=C:\data\old.eeg
            MarkerFile=old.vmrk
            NumberOfChannels=2
            SamplingInterval=4000
            {settings}
            [Channel Infos]
            ; a comment
            Ch1=C\1z,,0,5,µV
            Ch2=Pz,,,mV
            """,
            Encoding.Latin1
        );
        return Path.Combine(folder, $"{stem}.vhdr");
    }
}
