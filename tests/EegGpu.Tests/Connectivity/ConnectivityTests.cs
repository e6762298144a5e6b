using System.Xml.Linq;
using EegGpu.Simulation;

namespace EegGpu.Tests.Connectivity;

/// <summary>The command: its inputs, its exports and its errors.</summary>
public class ConnectivityTests : Scratch
{
    [Fact]
    public void SourcesOfAnAverageAreLinkedThroughTheirTrials()
    {
        using var ongoing = new NetworkSimulation
        {
            Scalp = true,
            Duration = 60,
            ChannelCount = 32,
        }.Run();
        Save(AsTrials(ongoing));
        Run("localize", In("recording.h5"), "--event", "go", "--particles", 5000, "-o", In("sources.h5")).Succeeded();

        var sameTrials = Run("connectivity", In("sources.h5"), "--subtract-evoked").Succeeded();
        Assert.Contains("29 trials of 101 samples", sameTrials.Out, StringComparison.Ordinal);

        File.Move(In("recording.h5"), In("moved.h5"));
        AssertRefused(["connectivity", In("sources.h5")], "--recording");
        var continuous = Run("connectivity", In("sources.h5"), "--recording", In("moved.h5")).Succeeded();
        Assert.Contains("6,100 samples", continuous.Out, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void ItRunsOnTheTargetTaskAndItsSources()
    {
        string file = Needs.Recording("hdf5/target-task.h5");
        var betweenChannels = Run("connectivity", file, "--event", "square", "--band", "alpha").Succeeded();
        Assert.Contains("volume conduction", betweenChannels.Error, StringComparison.Ordinal);

        Run("localize", file, "--event", "square", "--particles", 5000, "-o", In("sources.h5")).Succeeded();
        Run("connectivity", In("sources.h5"), "--adaptive", "dekf", "--surrogates", 20, "-o", In("out.h5")).Succeeded();
        Assert.All(Numbers(In("out.h5"), "connectivity/pdc"), value => Assert.InRange(value, 0, 1.0001));
    }

    [Fact]
    public void ExportsKeepNamesAsText()
    {
        var network = new NetworkSimulation().Run();
        string input = Save(network with { Channels = [new("=1+1"), new("<b>,\"x\""), .. network.Channels.Skip(2)] });
        string csv = In("a.csv");
        string graph = In("a.graphml");

        var outcome = Run(
            "connectivity",
            input,
            "--measure",
            "granger",
            "--fdr",
            0.001,
            "--csv",
            csv,
            "--graphml",
            graph
        );

        Assert.Contains("=1+1 -> N3", outcome.Succeeded().Out, StringComparison.Ordinal);
        const string EscapedLink = "'=1+1,\"<b>,\"\"x\"\"\",Directed,";
        Assert.Contains(File.ReadAllLines(csv), line => line.StartsWith(EscapedLink, StringComparison.Ordinal));
        var elements = XDocument.Load(graph).Descendants().ToLookup(element => element.Name.LocalName);
        Assert.Equal(5, elements["edge"].Count());
        Assert.Equal("<b>,\"x\"", elements["node"].ElementAt(1).Value);
    }

    [Fact]
    public void BadInputNamesItsRemedy()
    {
        var averageReferenced = new DipoleSimulation { ChannelCount = 12 }.Run();
        AssertRefused(["connectivity", Save(averageReferenced)], "rank of only 11", "--exclude");

        var network = new NetworkSimulation().Run();
        AssertRefused(["connectivity", Save(network), "--to", 0.5, "--order", 10], "needs 153 samples", "--order");
        AssertRefused(["connectivity", Save(network), "--channels", "N1"], "two signals");

        var oneConstant = network.Change((channel, _, value) => channel == 2 ? 1e-3 : value);
        AssertRefused(["connectivity", Save(oneConstant)], "constant: N3");

        string wholeCap = Save(new DipoleSimulation { Dipoles = 0 }.Run());
        object[] tooLarge = ["connectivity", wholeCap, "--adaptive", "kalman", "--frequencies", 4000];
        AssertRefused(tooLarge, "6.6 GB", "--time-points");
    }

    /// <summary>
    /// The network is active in the second after each event: partly the same in every trial, and partly not. Between
    /// the trials there is only the noise of its first second.
    /// </summary>
    private static Recording AsTrials(Recording ongoing)
    {
        const int Second = 100;
        const int Period = 2 * Second;
        var evoked = ongoing.Read(Second, Second);
        var noise = ongoing.Read(0, Second);
        var random = new Random(1);

        double Volts(int channel, int time, double value)
        {
            bool isInTrial = time >= Period && time % Period < Second;
            return isInTrial ? value + 2 * evoked[channel, time % Second] : noise[channel, random.Next(Second)];
        }

        var events = Enumerable.Range(1, 29).Select(trial => new RecordingEvent(2 * trial, "go"));
        return ongoing.Change(Volts) with { StartTime = 0, Events = [.. events] };
    }
}
