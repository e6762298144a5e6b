using CsCheck;
using EegGpu.Formats;
using EegGpu.Storage;

namespace EegGpu.Tests.Formats;

public class TriggerTests : Scratch
{
    private const int Rate = 100;

    // Bits 20 and 23 are high in every BioSemi file.
    private const int BioSemiFlags = 0x900000;

    [Theory]
    [InlineData(0xFF00, "202@50 7@150")]
    [InlineData(0xF000, "202@50 7@150")]
    [InlineData(0x10, "202@50 7@150")]
    public void InputsThatRestHighAreNoPartOfACode(int idle, string expected) =>
        Assert.Equal(expected, Events(sample => idle | Pulses(sample, (50, 5, 202), (150, 5, 7))));

    [Fact]
    public void AButtonThatPullsItsInputLowIsAnEventAndItsReleaseIsNot() =>
        Assert.Equal("3@50 256@150", Events(sample => 0xFF00 ^ Pulses(sample, (50, 5, 3), (150, 9, 256))));

    [Fact]
    public void AButtonMayBeHeldForLong() =>
        Assert.Equal("3@50 256@150", Events(sample => 0xFF00 ^ Pulses(sample, (50, 5, 3), (150, 80, 256))));

    [Fact]
    public void APortThatRestsAtItsHighestCodeGivesOnlyItsPulses() =>
        Assert.Equal(
            "1@50 2@150",
            Events(sample => Pulses(sample, (50, 5, 1), (150, 5, 2)) is > 0 and var code ? code : 255)
        );

    [Fact]
    public void CodesThatAreHeldUntilTheNextAllCount() =>
        Assert.Equal(
            "1@20 3@30 1@160 3@170",
            Events(sample =>
                sample switch
                {
                    < 20 => 0,
                    < 30 or (>= 160 and < 170) => 1,
                    _ => 3,
                }
            )
        );

    [Fact]
    public void SlowEdgesLeaveNoCodeAndPulsesOfOneSampleStay() =>
        Assert.Equal(
            "17@51 16@150 5@200 6@201",
            Events(sample =>
                Pulses(sample, (50, 1, 16), (51, 5, 17), (56, 1, 1), (150, 6, 16), (200, 1, 5), (201, 1, 6))
            )
        );

    [Fact]
    public void AnInputThatChattersIsLeftOut() =>
        Assert.Equal("9@50", Events(sample => Pulses(sample, (50, 5, 9)) | (sample % 3 == 0 ? 0x400 : 0)));

    [Fact]
    public void AMaskTakesItsBitsAsTheyAre()
    {
        static int Status(int sample) => 0xFF00 | Pulses(sample, (50, 5, 0x35));
        Assert.Equal("5@50", Events(Status, mask: 0x0F));
        Assert.Equal("65333@50 65280@55", Events(Status, mask: 0xFFFF));
        AssertRefused(["info", In("a.bdf"), "--trigger-mask", "0xZZ"], "--trigger-mask is '0xZZ'");
    }

    [Fact]
    public void CleanPulsesAreFoundWhateverTheHighByteHolds() =>
        Gen.Select(Gen.Int[0, 255], Gen.Select(Gen.Int[1, 6], Gen.Int[1, 255]).Array[1, 12])
            .Sample(
                (highByte, pulses) =>
                {
                    (int, int, int)[] placed =
                    [
                        .. pulses.Select((pulse, i) => (10 + 20 * i, pulse.Item1, pulse.Item2)),
                    ];
                    string expected = string.Join(' ', placed.Select(pulse => $"{pulse.Item3}@{pulse.Item1}"));
                    Assert.Equal(expected, Events(sample => (highByte << 8) | Pulses(sample, placed)));
                },
                seed: "0000000000001",
                iter: 40,
                threads: 1
            );

    [Fact]
    public void AnAnalogueInputCalledTriggerIsAVoltage()
    {
        var noise = new HostRandom(1);
        using var recording = Open(new("Trigger", Samples: Rate) { Value = _ => 5000 + noise.Next(30) });
        Assert.Empty(recording.Events);
        Assert.Equal("misc", recording.Channels[1].Type);
        Assert.Equal(500e-6, recording.Read(0, 1)[1, 0], 4e-6);
    }

    [Theory]
    [InlineData("Status")]
    [InlineData("STATUS")]
    public void BioSemisPausesAreGaps(string label)
    {
        using var recording = Open(new(label, Samples: Rate) { Value = sample => sample % 200 < 3 ? 1 << 16 : 0 });
        Assert.Equal([200], recording.Gaps);
        Assert.Empty(recording.Events);
    }

    [Theory]
    [InlineData(1001, 1002)]
    [InlineData(256, 257)]
    public void HeldCodesAboveAByteKeepTheirValues(int first, int second) =>
        Assert.Equal($"{first}@5 {second}@150", Events(sample => Pulses(sample, (5, 145, first), (150, 150, second))));

    [Fact]
    public void FastStimulationIsNoChatter() =>
        Assert.Equal(60, Events(sample => sample % 5 == 2 ? 1 + sample / 5 % 3 : 0).Split(' ').Length);

    [Theory]
    [InlineData(255, 0)]
    [InlineData(128, 128)]
    [InlineData(0xFF00, 0xFF00)]
    [InlineData(0x3000, 0x3000)]
    [InlineData(0xFFFF, 0)]
    public void APortThatIsSwitchedOnLateStillHasItsRest(int idle, int kept)
    {
        int Live(int sample) => Pulses(sample, (100, 5, 1), (200, 5, 7)) is > 0 and var code ? kept | code : idle;
        Assert.Equal("1@100 7@200", Events(sample => sample < 50 ? 0 : Live(sample)));
        Assert.Equal("1@100 7@200", Events(Live));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(12, 0)]
    [InlineData(1, 1)]
    public void AQuietAnalogueInputGivesOneEventAPulse(int edgeSamples, int noise)
    {
        double Edge(int sample, int middle) => Math.Clamp((sample - middle + 0.5) / edgeSamples + 0.5, 0, 1);
        int Noise(int sample) => sample % 7 == 0 ? noise * (sample % 2 * 2 - 1) : 0;
        int Value(int sample) => (int)(3000 * (Edge(sample % 100, 30) - Edge(sample % 100, 60))) + Noise(sample);
        using var recording = Open(new("Trigger", Samples: Rate) { Value = Value });
        Assert.Equal([30, 130, 230], recording.Events.Select(marker => Math.Round(marker.Onset * Rate)));
        Assert.Equal(edgeSamples + noise > 1 ? "misc" : "stim", recording.Channels[1].Type);
    }

    [Theory]
    [InlineData("b-raw.fif")]
    [InlineData("b.edf")]
    [InlineData("b.bdf")]
    public void OurOwnFilesGainNoEventsFromTheirTriggerChannel(string name)
    {
        using var recording = Open(new("Status", Samples: Rate) { Value = sample => Pulses(sample, (50, 5, 9)) });
        Export.Recording(In(name), recording with { Events = [new(0.53, "go")] }, new WriteOptions());
        using var read = RecordingFile.Open(In(name));
        Assert.Equal("go", Assert.Single(read.Events).Label);
        using var scanned = RecordingFile.Open(In(name), new ReadOptions { TriggerMask = 0xFF });
        Assert.Equal(["9", "go"], scanned.Events.Select(marker => marker.Label));
    }

    [SkippableFact]
    public void EeglabsNumericBoundaryIsAGap()
    {
        Python(
            """
            from scipy.io import savemat
            events = np.array([(-99., 4.5), (7., 8.)], [('type', object), ('latency', object)])
            savemat('a.set', dict(srate=100., data=np.zeros((2, 10)), event=events), appendmat=False)
            """
        );
        using var recording = RecordingFile.Open(In("a.set"));
        Assert.Equal([4], recording.Gaps);
    }

    private static int Pulses(int sample, params (int First, int Length, int Code)[] pulses) =>
        pulses.FirstOrDefault(pulse => sample >= pulse.First && sample < pulse.First + pulse.Length).Code;

    private string Events(Func<int, int> status, long? mask = null)
    {
        using var recording = Open(
            new("Status", Samples: Rate) { Value = sample => BioSemiFlags | status(sample) },
            mask
        );
        return string.Join(' ', recording.Events.Select(marker => $"{marker.Label}@{marker.Onset * Rate:0}"));
    }

    private Recording Open(Signal trigger, long? mask = null)
    {
        File.WriteAllBytes(In("a.bdf"), new EdfBuilder(new("Cz", Samples: Rate), trigger) { SampleBytes = 3 }.Bytes());
        return RecordingFile.Open(In("a.bdf"), new ReadOptions { TriggerMask = mask });
    }
}
