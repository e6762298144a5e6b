using System.Text.Json.Nodes;
using EegGpu.Flow;
using EegGpu.Flow.Chance;
using EegGpu.Formats;
using EegGpu.Tests.Cleaning;

namespace EegGpu.Tests.Flow;

public sealed class ChanceTests : Scratch
{
    private static readonly object[] Tested = ["--size", 48, "--block", 2, "--surrogates", 199, "--json"];
    private static readonly TravellingPatch Forward = new(Speed: 1, Degrees: 0);
    private static readonly string[] ForwardMoves = ["occipital parietal", "parietal motor", "motor frontal"];

    [Fact]
    public void ThePValueIsThatOfAllThePermutations()
    {
        // Only one of the 2^4 sign patterns, and one of the 20 ways to choose three of six, reaches the real sum.
        var paired = new Contrast(
            [
                [3],
                [2],
                [4],
                [5],
            ],
            [
                [1],
                [1],
                [1],
                [1],
            ],
            isPaired: true
        );
        var pooled = new Contrast(
            [
                [7],
                [8],
                [9],
            ],
            [
                [1],
                [2],
                [3],
            ],
            isPaired: false
        );

        // Three moves fall in the same one of four spans in one case out of 4^2.
        var shifted = new TimeShifts(
            [
                [0, 1, 0, 0],
                [0, 1, 0, 0],
                [0, 1, 0, 0],
            ],
            kinds: 1
        );
        double[] PValues(PermutationTest test) => test.PValues(20_000, seed: 1, HostThreads.One, default);
        Close.Within([1 / 16.0, 1 / 20.0], [.. PValues(paired), .. PValues(pooled)], 0.005);
        Close.Within([1, 1 / 16.0, 1, 1], PValues(shifted), 0.005);
    }

    [SkippableFact]
    [Trait("Category", "Large")]
    public void AtRandomEventsAtMostATenthOfTheRunsFindAnything()
    {
        Needs.Time();
        const int Runs = 30;
        var brain = SimulatedEeg.Brain(1);
        using var device = Device.Open("cpu");
        var options = new FlowOptions
        {
            Selection = new Selection { Event = "go", To = 0.2 },
            Size = 32,
            Block = 2,
            Surrogates = 199,
        };
        FlowChance ChanceOf(int seed) =>
            FlowAnalyzer
                .Follow(brain with { Events = RandomEvents(seed, 118) }, options with { Seed = seed }, device)
                .Chance!;

        FlowChance[] runs = [.. Enumerable.Range(1, Runs).Select(ChanceOf)];

        Assert.InRange(runs.Count(run => Least(run.MovePValues) < 0.05), 0, Runs / 10);
        Assert.InRange(runs.Count(run => Least(run.CurvePValues!) < 0.05), 0, Runs / 10);
        Assert.InRange(runs.Average(run => Least(run.MovePValues)), 0.35, 0.75);
    }

    [Theory]
    [InlineData(false, "random-times")]
    [InlineData(true, "shifted-times")]
    public void AWaveAfterEachEventIsFound(bool asEpochs, string baseline)
    {
        string input = Save(WithWaves(SimulatedEeg.Brain(1), volts: 3e-5));
        if (asEpochs)
        {
            Run("convert", input, "--event", "go", "-o", In("epochs.h5")).Succeeded();
            input = In("epochs.h5");
        }

        var summary = Run(["flow", input, "--event", "go", .. Tested, "-o", In("flow.h5")]).Succeeded().Json;

        Assert.Equal(baseline, (string)summary["baseline"]!);

        // Among epochs, a move that the wave holds back is more frequent at the other latencies, and may follow.
        string[] moves = SignificantMoves(summary);
        Assert.Equal(ForwardMoves.Order(), (asEpochs ? moves.Take(3) : moves).Order());
        Assert.InRange(Numbers(In("flow.h5"), "flow/moves_p").Min(), 0.005, 0.02);
    }

    [SkippableFact]
    public void AWaveIsFoundInRealBackground()
    {
        string file = Needs.Recording("eeglab/eeglab_data.set");
        Run("clean", file, "--highpass", 1, "--reference", "average", "-o", In("clean.h5")).Succeeded();
        using var background = RecordingFile.Open(In("clean.h5"));
        string input = Save(WithWaves(background, volts: 3e-5));
        string[] moves = SignificantMoves(Run(["flow", input, "--event", "go", .. Tested]).Succeeded().Json);
        Assert.NotEmpty(moves);
        Assert.Empty(moves.Except(ForwardMoves));
    }

    [Fact]
    public void MovesOnTheWayToAResponseAreNotSetAgainstChance()
    {
        var stimuli = RandomEvents(seed: 1, latest: 117);
        var responses = stimuli.Select(stimulus => new RecordingEvent(stimulus.Onset + 0.9, "press"));
        string input = Save(SimulatedEeg.Brain(1) with { Events = [.. stimuli, .. responses] });
        object[] trials = ["--event", "go", "--to", 0.2, "--response", "press"];

        Run(["flow", input, .. trials, .. Tested, "-o", In("flow.h5")]).Succeeded();

        double Total(string table) => Numbers(In("flow.h5"), $"flow/{table}").Sum();
        Assert.InRange(Total("moves_tested") / Total("moves_expected"), 0.8, 1.25);
        Assert.InRange(Total("moves") / Total("moves_tested"), 1.5, 4);
    }

    [Fact]
    public void TheSummaryLeadsWithChance()
    {
        string input = Save(Forward.Record(rate: 250));
        string untested = Run("flow", input, "--size", 64).Succeeded().Out;
        Assert.Matches(@"(?s)Chance\W+not tested.*Tracks.*PSNR", untested);
        var tooShort = Run("flow", input, "--size", 64, "--surrogates", 99).Succeeded();
        Assert.Contains("The test needs 5 blocks", tooShort.Error, StringComparison.Ordinal);
    }

    private static double Least(NdArray<double> pValues) => pValues.Values.ToArray().Min();

    /// <summary>The surest first.</summary>
    private static string[] SignificantMoves(JsonNode summary) =>
        [.. summary["significant_moves"]!.AsArray().Select(move => $"{move!["from"]} {move["to"]}")];

    private static RecordingEvent[] RandomEvents(int seed, double latest)
    {
        var random = new HostRandom(seed, stream: 99);
        var onsets = Enumerable.Range(0, 40).Select(_ => double.Lerp(1, latest, random.NextDouble()));
        return [.. onsets.Order().Select(onset => new RecordingEvent(onset, "go"))];
    }

    /// <summary>The patch starts 0.2 s after each of 40 events.</summary>
    private static Recording WithWaves(Recording background, double volts)
    {
        var events = RandomEvents(seed: 1, latest: 118);
        double Waves(int channel, int time) =>
            background.Channels[channel].Position is { } place
                ? events.Sum(marker => Forward.At(place, background.TimeOf(time) - marker.Onset - 0.2))
                : 0;
        return background.Change((channel, time, value) => value + volts * Waves(channel, time)) with
        {
            Events = events,
        };
    }
}
