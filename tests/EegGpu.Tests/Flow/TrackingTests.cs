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
        var track = Assert.Single(summary["tracks"]!.AsArray());
        Assert.Equal(lobes, string.Join(' ', track!["lobes"]!.AsArray()));

        // Halfway through, the patch is in the middle of the 44 x 44 cells.
        double[] halfway = Numbers(In("flow.h5"), "flow/vectors").Chunk(2 * 44 * 44).ElementAt(62);
        double[][] middle = [.. halfway.Chunk(2).Where((_, cell) => IsInMiddle(cell))];
        double along = middle.Average(vector => vector[axis]);
        double across = middle.Average(vector => vector[1 - axis]);
        Assert.True(along > 5 * Math.Abs(across) + 0.1);

        double[][] curves = [.. Numbers(In("flow.h5"), "flow/lobes").Chunk(6)];
        int[] peaks = [.. lobes.Split(' ').Select(PairOfPeak)];
        Assert.Equal(peaks.Order(), peaks);

        static bool IsInMiddle(int cell) => double.Hypot(cell / 44 - 21.5, cell % 44 - 21.5) < 5;

        int PairOfPeak(string name)
        {
            var lobe = Enum.Parse<Lobe>(name.Replace("-", ""), ignoreCase: true);
            return curves.Index().MaxBy(pair => pair.Item[(int)lobe]).Index;
        }
    }

    [Fact]
    public void TouchingPeaksStayApart()
    {
        var cells = new CellGrid(new FrameLayout(160), Side: 4);
        float Bump(int cell, double x) =>
            (float)(100 * Math.Exp(-Math.Pow(cells.Point(cell).DistanceTo(new(x, 0)) / 0.25, 2)));
        float Level(int cell) => Bump(cell, x: -0.25) + 0.9f * Bump(cell, x: 0.25);

        var clusters = new PeakSweep(cells).Clusters([.. Enumerable.Range(0, cells.Count).Select(Level)], floor: 0);
        Assert.Equal(2, clusters.Count);
        Assert.Contains(clusters[0], cell => clusters[1].Contains(cell + 1));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(2, 2)]
    public void ATrackIsHeldAcrossEmptyFrames(int hold, int tracks)
    {
        string input = Save(new WaveSimulation().Run().Change((_, time, value) => time is >= 60 and < 64 ? 0 : value));
        var summary = Run("flow", input, "--size", 128, "--block", 4, "--hold", hold, "--json").Succeeded().Json;
        Assert.Equal(tracks, (int)summary["track_count"]!);
    }

    [Theory]
    [InlineData("horn-schunck", 0)]
    [InlineData("block", 0)]
    [InlineData("horn-schunck", 1e-5)]
    [InlineData("block", 1e-5)]
    public void AStillRecordingHasNoMotionEvenAtTheEdge(string method, double size)
    {
        var wave = new WaveSimulation { Duration = 0.1 }.Run();
        string input = Save(wave.Change((channel, _, _) => size * Math.Sin(channel)));
        object[] settings = ["--method", method, "--iterations", 5, "--size", 64];
        var summary = Run(["flow", input, .. settings, "-o", In("flow.h5"), "--json"]).Succeeded().Json;

        var cells = new CellGrid(new FrameLayout(64), Side: 8);
        var onScalp = Numbers(In("flow.h5"), "flow/vectors").Where((_, i) => cells.IsCellOnScalp(i / 2 % cells.Count));
        Assert.All(onScalp, value => Assert.Equal(0, value));
        Assert.Equal(size == 0, (int)summary["track_count"]! == 0);
    }

    [Fact]
    public void RespondedTrialsAreAlignedOnTheResponseAndSubjectsAreAveraged()
    {
        using var wave = new WaveSimulation
        {
            SampleRate = 100,
            Duration = 12,
            Noise = 0,
        }.Run();
        object[] settings = ["--event", "odd", "--response", "press", "--size", 96];
        string input = Save(PatchBeforeEachResponse(wave));
        var summary = Run(["flow", input, .. settings, "-o", In("one.h5"), "--json"]).Succeeded().Json;
        Assert.Equal(
            ["odd, responded 3", "odd, not responded 2"],
            summary["conditions"]!.AsArray().Select(condition => $"{condition!["name"]} {condition["trials"]}")
        );

        double[] times = Numbers(In("one.h5"), "flow/conditions/0/times");
        double[] curves = Numbers(In("one.h5"), "flow/conditions/0/lobes");
        double[] frontal = [.. curves.Chunk(6).Select(lobes => lobes[(int)Lobe.Frontal])];
        double meanTime = times.Zip(frontal, (time, count) => time * count).Sum() / frontal.Sum();
        Assert.Equal(-0.1, meanTime, 0.005);

        // Several threads take whole trials each, where one takes them in turn.
        foreach (int threads in new[] { 1, 3 })
        {
            Run(["flow", input, .. settings, "--threads", threads, "-o", In($"{threads}.h5")]).Succeeded();
            Assert.Equal(curves, Numbers(In($"{threads}.h5"), "flow/conditions/0/lobes"));
        }

        // A blank subject halves the curves, though it has fewer trials.
        var blank = wave.Change((_, _, _) => 0) with { Events = [new(1, "odd"), new(1.9, "press")] };
        Run(["flow", Save(blank), .. settings, "-o", In("two.h5")]).Succeeded();
        Run("flow", In("one.h5"), "--average", In("two.h5"), "-o", In("both.h5")).Succeeded();
        Close.Within(curves.Select(count => count / 2), Numbers(In("both.h5"), "flow/conditions/0/lobes"), 1e-9);
    }

    [SkippableFact]
    public void EveryTrialOfTheTargetTaskIsFollowed()
    {
        string input = Needs.Recording("hdf5/target-task.h5");
        object[] settings = ["--event", "square", "--response", "rt", "--band", "theta", "--size", 96];
        var summary = Run(["flow", input, .. settings, "--json"]).Succeeded().Json;
        Assert.Equal(80, summary["conditions"]!.AsArray().Sum(condition => (int)condition!["trials"]!));
    }

    /// <summary>
    /// Five stimuli, of which three have responses at different latencies. Each response is preceded, by 100 ms, by a
    /// frontal patch, which is taken from near the end of the wave.
    /// </summary>
    private static Recording PatchBeforeEachResponse(Recording wave)
    {
        double[] latencies = [0.3, 0.5, 0.9];
        var stimuli = Enumerable.Range(0, 5).Select(trial => new RecordingEvent(2 * trial + 1, "odd"));
        var responses = latencies.Select((latency, trial) => new RecordingEvent(2 * trial + 1 + latency, "press"));
        var patch = wave.Read(1100, 1);
        var patches = wave.Change((channel, time, _) => patch[channel, 0] * Envelope(time / 100.0));
        return patches with { Events = [.. stimuli, .. responses] };

        double Envelope(double seconds)
        {
            var fromPeaks = latencies.Select((latency, trial) => seconds - 2 * trial - 1 - latency + 0.1);
            return fromPeaks.Sum(fromPeak => Math.Exp(-Math.Pow(fromPeak / 0.04, 2)));
        }
    }
}
