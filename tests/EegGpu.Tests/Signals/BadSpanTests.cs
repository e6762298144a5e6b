using CsCheck;
using EegGpu.Formats;
using EegGpu.Signals;
using EegGpu.Simulation;

namespace EegGpu.Tests.Signals;

/// <summary>Whatever lies in a span that is marked as bad must not reach a result.</summary>
public sealed class BadSpanTests : Scratch
{
    private const int Rate = 128;
    private static readonly RecordingEvent Mark = new(8, "BAD_movement") { Duration = 2 };

    private static readonly Recording Network = new NetworkSimulation
    {
        Duration = 24,
        SampleRate = Rate,
        Scalp = true,
        ChannelCount = 32,
    }.Run() with
    {
        StartTime = 0,
    };

    [Theory]
    [InlineData("connectivity --channels Fz,Cz,Pz --measure granger", "connectivity/granger")]
    [InlineData("connectivity --channels Fz,Cz,Pz --measure coherence --surrogates 19", "connectivity/coherence_p")]
    [InlineData("connectivity --channels Fz,Cz,Pz --measure correlation --band alpha", "connectivity/correlation")]
    [InlineData(
        "connectivity --channels Fz,Cz,Pz --adaptive kalman --measure dtf --surrogates 19",
        "connectivity/dtf_p"
    )]
    [InlineData("connectivity --channels Fz,Cz,Pz --adaptive dekf --measure pdc", "connectivity/pdc")]
    [InlineData("localize --particles 200 --from 7 --to 11", "sources/positions")]
    [InlineData("localize --method sloreta --baseline 6 12 --from 12 --to 13", "fit/model")]
    [InlineData("clean --ica --no-detection", "ica/unmixing")]
    [InlineData("clean --ica --highpass 1 --notch 50", "ica/unmixing")]
    [InlineData("map --size 16 --band alpha", "maps/values")]
    [InlineData("flow --size 32 --from 7 --to 11", "flow/vectors")]
    public void AnArtefactUnderAMarkChangesNothing(string command, string dataset)
    {
        string quiet = Save(Network with { Events = [Mark] }, "quiet.h5");
        string spoiled = Save(Spoil(Network), "spoiled.h5");

        double[] Result(string input, params object[] flags)
        {
            Run([.. command.Split(' '), .. flags, input, "-o", In("result.h5"), "--overwrite"]).Succeeded();
            return Numbers(In("result.h5"), dataset);
        }

        double[] expected = Result(quiet);
        Assert.NotEmpty(expected);
        Assert.Equal(expected, Result(spoiled));
        Assert.NotEqual(expected, Result(spoiled, "--keep-bad"));
    }

    [Theory]
    [InlineData("clean --highpass 1 --no-detection")]
    [InlineData("surface --fast --window 7")]
    public void ASavedRecordingKeepsAnArtefactUnderItsMark(string command)
    {
        double[] GoodSamples(Recording input)
        {
            Run([.. command.Split(' '), Save(input), "-o", In("out.h5"), "--overwrite"]).Succeeded();
            using var output = RecordingFile.Open(In("out.h5"));
            Assert.Equal((Network.SampleCount, 0), (output.SampleCount, output.Gaps.Count));
            return output.Cut(new Selection()).Average(removeOffset: false).Data.AsColumnMajorArray();
        }

        // A millionth of a microvolt, where the artefact is hundreds of microvolts.
        Close.Within(GoodSamples(Network with { Events = [Mark] }), GoodSamples(Spoil(Network)), 1e-12);
    }

    [Fact]
    public void ARecordingOfNoiseIsMeasuredOutsideItsMarks()
    {
        var expected = NoiseMeasurement.Of(Network with { Events = [Mark] }, "quiet");
        Assert.Equal(expected.Values, NoiseMeasurement.Of(Spoil(Network), "spoiled").Values);
    }

    [Fact]
    public void TheSummaryAndTheResultSayHowMuchWasLeftOut()
    {
        string input = Save(Spoil(Network));
        var outcome = Run("connectivity", input, "--channels", "Fz,Cz", "--from", 9, "--json", "-o", In("links.h5"));

        Assert.Equal(1, (double)outcome.Succeeded().Json["bad_seconds"]!);
        Assert.Contains("Left out 1 s (6.3% of the data)", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(1, EegGpu.Storage.ResultFile.Read(In("links.h5")).Coverage!.BadSeconds);
        Assert.Contains(
            "1 s left out",
            Run("map", input, "--from", 9, "--to", 11, "-o", In("m.h5")).Out,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AWindowThatIsAllBadNamesTheRemedy() =>
        AssertRefused(["localize", Save(Spoil(Network)), "--from", 8.2, "--to", 9], "marked as bad", "--keep-bad");

    [Fact]
    public void ConvertingKeepsEverySampleAndAMarkThatIsUnderWay()
    {
        Run("convert", Save(Spoil(Network)), "--from", 9, "-o", In("part.h5")).Succeeded();
        using var part = RecordingFile.Open(In("part.h5"));

        Assert.Equal(Network.SampleCount - 9 * Rate, part.SampleCount);
        Assert.Equal(Rate, part.Cut(new Selection()).BadSamples);
    }

    [Fact]
    public void ExactlyTheUnmarkedSamplesRemain()
    {
        const int Samples = 200;
        var ramp = new Recording(new double[1, Samples], [new("Cz")], 10).Change((_, time, _) => time);
        var spans = Gen.Select(Gen.Int[-20, Samples - 2], Gen.Int[0, 40]).Array[0, 4];

        spans.Sample(
            marked =>
            {
                bool IsGood(int time) => marked.All(span => time < span.Item1 || time >= span.Item1 + span.Item2);
                var marks = marked.Select(span => new RecordingEvent(span.Item1 / 10.0, "BAD")
                {
                    Duration = span.Item2 / 10.0,
                });
                var trials = (ramp with { Events = [.. marks] }).Cut(new Selection());

                double[] good = [.. Enumerable.Range(0, Samples).Where(IsGood).Select(time => (double)time)];
                Assert.Equal(good, trials.Windows.SelectMany(window => trials.Read(window).Enumerate()));
                Assert.Equal(Samples - good.Length, trials.BadSamples);
                Close.Within(good.Select(time => time / 10), trials.Times(), 1e-9);
            },
            seed: "0000000000001",
            iter: 300
        );
    }

    /// <summary>The mark, over a slow wave on every channel that is a hundred times the signal.</summary>
    private static Recording Spoil(Recording recording)
    {
        bool IsMarked(int time) => time >= Mark.Onset * Rate && time < (Mark.Onset + Mark.Duration) * Rate;
        double size = 100 * SignalChecks.Spread(recording.All());
        var spoiled = recording.Change(
            (channel, time, value) => IsMarked(time) ? value + size * Math.Sin(0.4 * time + channel) : value
        );
        return spoiled with { Events = [Mark] };
    }
}
