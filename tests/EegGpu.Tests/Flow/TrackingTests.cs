using EegGpu.Flow;
using EegGpu.Maps;
using EegGpu.Simulation;

namespace EegGpu.Tests.Flow;

public sealed class TrackingTests : Scratch
{
    [Theory]
    [InlineData("horn-schunck", "forward", "occipital parietal motor frontal", 1)]
    [InlineData("block", "forward", "occipital parietal motor frontal", 1)]
    [InlineData("horn-schunck", "right", "left-temporal motor right-temporal", 0)]
    [InlineData("block", "right", "left-temporal motor right-temporal", 0)]
    public void APatchIsTrackedThroughItsLobes(string method, string direction, string lobes, int axis)
    {
        Run("simulate", "wave", "--direction", direction, "-o", In("wave.h5")).Succeeded();
        var summary = Run("flow", In("wave.h5"), "--method", method, "-o", In("flow.h5"), "--json").Succeeded().Json;
        Assert.Equal(lobes, string.Join(' ', Assert.Single(summary["tracks"]!.AsArray())!["lobes"]!.AsArray()));
        double[][] middle =
        [
            .. Numbers(In("flow.h5"), "flow/vectors")
                .Chunk(2 * 44 * 44)
                .ElementAt(62)
                .Chunk(2)
                .Where((_, cell) => double.Hypot(cell / 44 - 21.5, cell % 44 - 21.5) < 5),
        ];
        Assert.True(
            middle.Average(vector => vector[axis]) > 5 * Math.Abs(middle.Average(vector => vector[1 - axis])) + 0.1
        );
        double[][] curves = [.. Numbers(In("flow.h5"), "flow/lobes").Chunk(6)];
        int[] peaks =
        [
            .. lobes
                .Split(' ')
                .Select(lobe =>
                    curves
                        .Index()
                        .MaxBy(pair =>
                            pair.Item[(int)Enum.Parse<Lobe>(lobe.Replace("-", "").Replace("_", ""), ignoreCase: true)]
                        )
                        .Index
                ),
        ];
        Assert.Equal(peaks.Order(), peaks);
    }

    [Fact]
    public void TouchingPeaksStayApart()
    {
        var cells = new CellGrid(new FrameLayout(160), 4);
        float Bump(int cell, double x) =>
            (float)(100 * Math.Exp(-Math.Pow(cells.Point(cell).DistanceTo(new(x, 0)) / 0.25, 2)));
        var clusters = new PeakSweep(cells).Clusters(
            [.. Enumerable.Range(0, cells.Count).Select(cell => Bump(cell, -0.25) + 0.9f * Bump(cell, 0.25))],
            0
        );
        Assert.Equal(2, clusters.Count);
        Assert.Contains(clusters[0], cell => clusters[1].Contains(cell + 1));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(2, 2)]
    public void ATrackIsHeldAcrossEmptyFrames(int hold, int tracks)
    {
        string input = Save(new WaveSimulation().Run().Change((_, time, value) => time is >= 60 and < 64 ? 0 : value));
        Assert.Equal(
            tracks,
            (int)
                Run("flow", input, "--size", 128, "--block", 4, "--hold", hold, "--json").Succeeded().Json[
                    "track_count"
                ]!
        );
    }

    [Theory]
    [InlineData("horn-schunck", 0)]
    [InlineData("block", 0)]
    [InlineData("horn-schunck", 1e-5)]
    [InlineData("block", 1e-5)]
    public void AStillRecordingHasNoMotionEvenAtTheEdge(string method, double size)
    {
        string input = Save(
            new WaveSimulation { Duration = 0.1 }
                .Run()
                .Change((channel, _, _) => size * Math.Sin(channel))
        );
        var summary = Run(
                "flow",
                input,
                "--method",
                method,
                "--iterations",
                5,
                "--size",
                64,
                "-o",
                In("flow.h5"),
                "--json"
            )
            .Succeeded()
            .Json;
        double[] onScalp =
        [
            .. Numbers(In("flow.h5"), "flow/vectors")
                .Where((_, i) => new CellGrid(new FrameLayout(64), 8).IsOnScalp(i / 16 % 8, i / 2 % 8)),
        ];
        Assert.All(onScalp, value => Assert.Equal(0, value));
        Assert.Equal(size == 0, (int)summary["track_count"]! == 0);
    }

    [Fact]
    public void RespondedTrialsAreAlignedOnTheResponseAndSubjectsAreAveraged()
    {
        // Each response is preceded, by 100 ms, by a frontal patch; their latencies differ.
        double[] latencies = [0.3, 0.5, 0.9];
        using var wave = new WaveSimulation
        {
            SampleRate = 100,
            Duration = 12,
            Noise = 0,
        }.Run();
        var patch = wave.Read(1100, 1);
        string input = Save(
            wave.Change(
                (channel, time, _) =>
                    patch[channel, 0]
                    * latencies
                        .Select(
                            (latency, i) => Math.Exp(-Math.Pow((time / 100.0 - 2 * i - 1 - latency + 0.1) / 0.04, 2))
                        )
                        .Sum()
            ) with
            {
                Events =
                [
                    .. Enumerable.Range(0, 5).Select(i => new RecordingEvent(2 * i + 1, "odd")),
                    .. latencies.Select((latency, i) => new RecordingEvent(2 * i + 1 + latency, "press")),
                ],
            }
        );
        var summary = Run(
                "flow",
                input,
                "--event",
                "odd",
                "--response",
                "press",
                "--size",
                96,
                "-o",
                In("one.h5"),
                "--json"
            )
            .Succeeded()
            .Json;
        Assert.Equal(
            ["odd, responded 3", "odd, not responded 2"],
            summary["conditions"]!.AsArray().Select(condition => $"{condition!["name"]} {condition["trials"]}")
        );
        double[] times = Numbers(In("one.h5"), "flow/conditions/0/times"),
            frontal = [.. Numbers(In("one.h5"), "flow/conditions/0/lobes").Chunk(6).Select(lobes => lobes[0])];
        Assert.Equal(-0.1, times.Zip(frontal, (time, count) => time * count).Sum() / frontal.Sum(), 0.005);
        Run(
                "flow",
                Save(wave.Change((_, _, _) => 0) with { Events = [new(1, "odd"), new(1.9, "press")] }),
                "--event",
                "odd",
                "--response",
                "press",
                "--size",
                96,
                "-o",
                In("two.h5")
            )
            .Succeeded();
        Run("flow", In("one.h5"), "--average", In("two.h5"), "-o", In("both.h5")).Succeeded();
        Close.Within(
            Numbers(In("one.h5"), "flow/conditions/0/lobes").Select(count => count / 2),
            Numbers(In("both.h5"), "flow/conditions/0/lobes"),
            1e-9
        );
    }

    [SkippableFact]
    public void EveryTrialOfTheTargetTaskIsFollowed()
    {
        var summary = Run(
                "flow",
                Needs.Recording("hdf5/target-task.h5"),
                "--event",
                "square",
                "--response",
                "rt",
                "--band",
                "theta",
                "--size",
                96,
                "--json"
            )
            .Succeeded()
            .Json;
        Assert.Equal(80, summary["conditions"]!.AsArray().Sum(condition => (int)condition!["trials"]!));
    }
}
