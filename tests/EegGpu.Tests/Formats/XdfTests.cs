using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

public class XdfTests : Scratch
{
    [Fact]
    public void MarkersFromAnotherComputerLandOnTheirSamples()
    {
        // On the recorder's clock the amplifier runs at 100.3 Hz and pauses for 30 s, while its computer restarts.
        static double TrueTime(int sample) => 50 + sample / 100.3 + (sample >= 6000 ? 30 : 0);
        static double Amplifier(double time) => time < 120 ? 9000 + 1.0002 * time : time - 115;
        static double Stimuli(double time) => 0.9997 * time + 777;
        var noise = new HostRandom(1);
        var file = new XdfBuilder().Stream(1, "amp", "EEG", 100, "Cz").Stream(2, "task", "Markers", 0);
        for (int first = 0; first < 12_000; first += 10)
        {
            double time = TrueTime(first);
            double jitter = 0.02 * (noise.NextDouble() - 0.5);
            file.Samples(
                1,
                [
                    .. Enumerable
                        .Range(first, 10)
                        .Select(i => (i == first ? Amplifier(time) + jitter : (double?)null, (float)i)),
                ]
            );
            if (first % 500 != 0)
                continue;
            double lateReply = first == 2000 ? 0.3 : 0;
            file.Offset(1, Amplifier(time), time - Amplifier(time) + lateReply)
                .Offset(2, Stimuli(time), time - Stimuli(time));
            file.Marker(2, Stimuli(TrueTime(first + 250)), $"{first + 250}");
        }

        File.WriteAllBytes(In("a.xdf"), file.Bytes);
        using var recording = RecordingFile.Open(In("a.xdf"));
        Assert.Empty(recording.Warnings);
        Assert.Equal((100, 24), (recording.SampleRate, recording.Events.Count));
        Assert.Equal([6000], recording.Gaps);
        Assert.Equal(90, recording.TimeOf(6000), 0.03);
        Assert.Equal(7777e-6, recording.Read(7777, 1)[0, 0], 1e-12);
        var ofTheirSamples = recording.Events.Select(marker =>
            recording.TimeOf(long.Parse(marker.Label, provider: null))
        );

        // The jitter leaves a standard error of 0.8 ms beside the pause, and a sample is 10 ms.
        Close.Within(ofTheirSamples, recording.Events.Select(marker => marker.Onset), 0.002);
    }

    [Fact]
    public void OneOfSeveralSignalsIsChosenAndACutFileIsReadAsFarAsItGoes()
    {
        File.WriteAllBytes(In("a.xdf"), TwoSignals()[..^3]);
        AssertRefused(["info", In("a.xdf")], "--stream", "'left', 'right'");
        using var recording = RecordingFile.Open(In("a.xdf"), new ReadOptions { Stream = "right" });
        Close.Within([3e-6, 4e-6], recording.All(), 1e-12);
        Assert.Contains("cut off", recording.Warnings[0], StringComparison.Ordinal);
        Assert.Contains("'left'", recording.Warnings[1], StringComparison.Ordinal);
    }

    [Fact]
    public void RegularMarkersGiveOnlyTheirCodesAndAMeasurementGivesNone()
    {
        var file = new XdfBuilder()
            .Stream(1, "amp", "EEG", 10, "Cz")
            .Stream(2, "codes", "Markers", 10)
            .Stream(3, ("words", "Markers"), 10, "string")
            .Stream(4, ("belt", "HR"), 0, "float32")
            .Samples(1, (5, 1), (null, 2), (null, 3), (null, 4))
            .Samples(2, (5, 0), (null, 7), (null, 7), (null, 0))
            .Marker(3, 5.1, "")
            .Marker(3, 5.2, "go")
            .Samples(4, (5, 60), (5.2, 61));
        File.WriteAllBytes(In("a.xdf"), file.Bytes);
        using var recording = RecordingFile.Open(In("a.xdf"));
        Assert.Equal(["7", "go"], recording.Events.Select(marker => marker.Label));
        Assert.Contains("'belt'", Assert.Single(recording.Warnings), StringComparison.Ordinal);
    }

    /// <summary>The values are those that the example files' own description gives.</summary>
    [SkippableFact]
    public void ThePublicExamples()
    {
        var volts = new ReadOptions { Unit = "V" };
        using var minimal = RecordingFile.Open(Needs.Recording("xdf/minimal.xdf"), volts);
        Assert.Equal([192, 255, 238], minimal.Read(0, 1).Flatten());
        Assert.Equal([12, 13, 14, 15, 12, 13, 14, 15], minimal.All()[1..9]);

        // Only the signal's clock has an offset, of -0.1 s.
        Assert.Equal(0.2, minimal.Events.First(marker => marker.Label == "Hello").Onset, 1e-6);
        using var resets = RecordingFile.Open(Needs.Recording("xdf/clock_resets.xdf"), volts);
        Assert.Equal((27_815, 1, 175), (resets.SampleCount, resets.Gaps.Count, resets.Events.Count));
        Assert.All(resets.Events, marker => Assert.InRange(marker.Onset, -5, resets.TimeOf(resets.SampleCount) + 5));
    }

    internal static byte[] TwoSignals() =>
        new XdfBuilder()
            .Stream(1, "left", "EEG", 10, "C3")
            .Stream(2, "right", "EEG", 10, "C4")
            .Stream(3, "task", "Markers", 0)
            .Samples(1, (5, 1), (null, 2))
            .Offset(2, 5, 1)
            .Marker(3, 6, "go")
            .Samples(2, (5, 3), (null, 4))
            .Samples(2, (null, 5))
            .Bytes;
}
