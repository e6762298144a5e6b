using EegGpu.Simulation;

namespace EegGpu.Tests.Cli;

public class BadInputTests : Scratch
{
    private static readonly Recording Good = new DipoleSimulation
    {
        Dipoles = 1,
        ChannelCount = 20,
        SampleRate = 200,
    }.Run() with
    {
        Events = [new(0, "go"), new(0.1, "stop")],
    };

    [Fact]
    public void MissingCutOffAndForeignFiles()
    {
        AssertRefused(Localize(In("absent.h5")), "no file", "absent.h5");
        AssertRefused(Localize(Folder), "is a folder");
        AssertRefused(Localize(Write("empty.h5", "")), "is empty");
        AssertRefused(Localize(Write("page.h5", "<html>not found</html>")), "page.h5", "not");
        File.WriteAllBytes(In("cut.h5"), File.ReadAllBytes(Save(Good))[..5000]);
        AssertRefused(Localize(In("cut.h5")), "cut off");
    }

    [Fact]
    public void SamplesThatAreNotNumbers()
    {
        string file = Save(Good.Change((channel, time, value) => channel == 2 && time == 30 ? double.NaN : value));
        AssertRefused(Localize(file), "E3", "NaN", "sample 31", "--exclude");
    }

    [Fact]
    public void FlatChannelsAreLeftOutUntilTooFewRemain()
    {
        string oneFlat = Save(Good.Change((channel, _, value) => channel == 4 ? 1e-3 : value));
        var outcome = Run("localize", oneFlat, "--particles", 500, "--json").Succeeded();
        Assert.Contains("flat: E5", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(19, (int)outcome.Json["channels"]!);
        AssertRefused(Localize(Save(Good.Change((channel, _, value) => channel > 6 ? 0 : value))), "flat", "E8");
        AssertRefused(Localize(Save(Good.Change((_, _, _) => 0))), "Every channel is flat");
    }

    [Fact]
    public void TooFewPositions()
    {
        var fivePlaced = Good.Channels.Select((channel, i) => i < 5 ? channel : channel with { Position = null });
        string file = Save(Good with { Channels = [.. fivePlaced] });
        AssertRefused(Localize(file), "15 of the 20", "--electrodes");
    }

    [Fact]
    public void MicrovoltsStoredAsVoltsUntilTheUnitIsGiven()
    {
        string file = Save(Good.Change((_, _, value) => value * 1e6));
        AssertRefused(Localize(file), "cannot be volts", "--unit");
        var json = Run("localize", file, "--unit", "uV", "--particles", 500, "--json").Succeeded().Json;
        Assert.InRange((double)json["sources"]![0]!["peak_moment"]!, 20e-9, 60e-9);
    }

    [Theory]
    [InlineData("--from 5 --to 6", "holds no sample")]
    [InlineData("--from 0.2 --to 0.1", "is empty")]
    [InlineData("--baseline 7 8", "baseline")]
    [InlineData("--event target", "'go' (1), 'stop' (1)")]
    [InlineData("--exclude Xz", "'Xz'")]
    [InlineData("--particles 240000000 --max-dipoles 16", "Use at most")]
    [InlineData("--particles 0", "--particles")]
    [InlineData("--particles many", "whole number")]
    [InlineData("--from 0,1", "decimal point")]
    [InlineData("--particle 5", "nearest is --particles")]
    [InlineData("--device cuda:99", "not present")]
    [InlineData("--device tpu", "opencl[:N]")]
    public void BadOptions(string options, string words) =>
        AssertRefused([.. Localize(Save(Good)), .. options.Split(' ')], words);

    [Fact]
    public void NoFileIsReplacedUnasked()
    {
        Write("out.h5", "precious");
        AssertRefused(Localize(Save(Good)), "--overwrite");
        Assert.Equal("precious", File.ReadAllText(In("out.h5")));
        AssertRefused(
            ["localize", Save(Good), "-o", Path.Combine(Folder, ".", "recording.h5"), "--overwrite"],
            "also an input"
        );
        AssertRefused(["localize", Save(Good), "-o", In("out.h5/inside.h5")], "Cannot write");
    }

    [Fact]
    public void UnknownCommandsListTheKnownOnes()
    {
        AssertRefused(["localise"], "localize");
        AssertRefused(["simulate"], "dipoles");
        Assert.Contains("--particles", Run("localize", "--help").Succeeded().Out, StringComparison.Ordinal);
    }

    private object[] Localize(string input) => ["localize", input, "-o", In("out.h5")];
}
