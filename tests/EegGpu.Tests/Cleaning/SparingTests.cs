using EegGpu.Formats;
using EegGpu.Signals;
using EegGpu.Simulation;
using static EegGpu.Tests.Cleaning.SimulatedEeg;

namespace EegGpu.Tests.Cleaning;

/// <summary>Cleaning keeps what comes from the brain, and says what it could not clean.</summary>
public sealed class SparingTests : Scratch
{
    [Theory]
    [InlineData(1, -0.055, 0, 0.055)]
    [InlineData(2, 0.02, 0.05, 0.07)]
    [InlineData(3, 0.03, -0.04, 0.07)]
    public void PeriodicDischargesStayWhileBlinksAndAHeartbeatGo(int seed, double x, double y, double z)
    {
        double[] map = MapOf(new Point3(x, y, z));
        double[] discharges = Spikes(seed, width: 5);
        double[] beats = Spikes(seed + 10, width: 3);
        double Heart(int channel, int time) => 8e-4 * Cap.Positions[channel].X * beats[time];
        var dirty = WithBlinks(Brain(seed))
            .Change((channel, time, value) => value + 1e-4 * map[channel] * discharges[time] + Heart(channel, time));

        var outcome = Run("clean", Save(dirty), "--ica", "-o", In("out.h5"), "--json").Succeeded();

        double[][] cleaned = [.. Numbers(In("out.h5"), "recording/data").Chunk(Samples)];
        double[] Course(Func<int, int, double> artefact, int channel) =>
            [.. Enumerable.Range(0, Samples).Select(time => artefact(channel, time))];
        Assert.InRange(AmountOf(discharges, cleaned[Array.IndexOf(map, 1)]) / 1e-4, 0.9, 1.1);
        Assert.InRange(AmountOf(Course(Blink, channel: 0), cleaned[0]), -0.1, 0.1);
        Assert.InRange(AmountOf(Course(Heart, channel: 17), cleaned[17]), -0.1, 0.1);
        Assert.Equal(2, outcome.Json["removed"]!.AsArray().Count);
        Assert.Contains("discharges", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ActivityThatComesAndGoesIsNoHeartbeat()
    {
        // No one dipole explains a source in each hemisphere.
        double[] map = [.. MapOf(new(-0.05, 0, 0.08)).Zip(MapOf(new(0.05, 0, 0.08)), (left, right) => left + right)];
        var random = new HostRandom(1);
        double Burst(int time) => (time / 1100 % 2 == 0 ? 1 : 0.15) * random.Normal() * random.Normal();
        double[] course = [.. Enumerable.Range(0, Samples).Select(Burst)];
        string input = Save(Brain(1).Change((channel, time, value) => value + 4e-5 * map[channel] * course[time]));
        Assert.Empty(Run("clean", input, "--ica", "-o", In("out.h5"), "--json").Succeeded().Json["removed"]!.AsArray());
    }

    [Fact]
    public void RemovedActivationsAreProjectedInSlicesWithoutSeams()
    {
        const int Length = 140_000;
        var ramps = new Recording(new double[Channels, Length], Cap.Channels, Rate).Change(
            (row, time, _) => row + time
        );
        var steps = new SpatialSteps(ramps, ramps.AllRows, HostThreads.One);
        var firstTwo = Matrix.Build.Dense(2, Channels, (signal, row) => signal == row ? 1 : 0);
        Assert.Equal(ramps.All().Take(2 * Length), steps.Project(firstTwo, Cap.Channels.Take(2)).All());
    }

    [Fact]
    public void AMovingCapIsLeftOutOfTheFit()
    {
        var random = new HostRandom(3);
        var brain = Brain(1);
        bool IsMoving(int time) => time / Rate % 30 == 11;
        var dirty = WithBlinks(brain).Change((_, time, value) => value + (IsMoving(time) ? 2e-3 * random.Normal() : 0));

        var outcome = Run("clean", Save(dirty), "--ica", "-o", In("out.h5"), "--json").Succeeded();

        IEnumerable<double> Calm(IEnumerable<double> values) => values.Where((_, i) => !IsMoving(i % Samples));
        Assert.Contains("Left 12 s of gross artefact out", outcome.Error, StringComparison.Ordinal);
        Assert.Single(outcome.Json["removed"]!.AsArray());
        double[] cleaned = [.. Calm(Numbers(In("out.h5"), "recording/data"))];
        Assert.InRange(Close.RelativeError([.. Calm(brain.All())], cleaned), 0, 0.15);
    }

    [Fact]
    [Trait("Category", "Large")]
    public void AShortRecordingOfADenseCapIsDecomposedAtALowerRank()
    {
        const int Length = 12_500;
        var cap = new SimulatedCap(256);
        var random = new HostRandom(1);
        var sources = Matrix.Build.Dense(30, Length, (_, _) => 1e-8 * random.Normal() * random.NextDouble());
        var brain = cap.Head.GainsAt(DipoleSimulation.Scatter(10, random)) * sources;
        var calm = new Recording(new double[256, Length], cap.Channels, Rate).Change(
            (channel, time, _) => brain[channel, time] + 1e-7 * random.Normal()
        );
        double Blinks(int channel, int time) =>
            3e-4
            * Math.Exp(-cap.Positions[channel].DistanceTo(new Point3(0, 0.1, 0.02)) / 0.04)
            * Math.Exp(-Math.Pow((time % 1013 - 500) / 20.0, 2));
        string input = Save(calm.Change((channel, time, value) => value + Blinks(channel, time)));

        var outcome = Run("clean", input, "--ica", "--no-detection", "-o", In("out.h5"), "--json").Succeeded();

        Assert.Contains("reduced the rank to the 25 strongest", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(25, outcome.Json["components"]!.AsArray().Count);
        double before = Close.RelativeError(calm.All(), Numbers(input, "recording/data"));
        double after = Close.RelativeError(calm.All(), Numbers(In("out.h5"), "recording/data"));
        Assert.InRange(after / before, 0, 0.15);
    }

    [Fact]
    public void TheRankSurvivesStorageAsWholeNumbers()
    {
        var random = new HostRandom(1);
        string input = Save(Brain(1).Change((_, _, value) => value + 1e-6 * random.Normal()));
        object[] repair = ["--bad", "F3,O2,CP6", "--reference", "average"];
        var first = Run(["clean", input, .. repair, "-o", In("first.h5"), "--json"]).Succeeded().Json;
        using var repaired = RecordingFile.Open(In("first.h5"));
        string rounded = Save(repaired.Change((_, _, value) => 5e-7 * Math.Round(value / 5e-7)), "rounded.h5");

        var second = Run("clean", rounded, "-o", In("second.h5"), "--json").Succeeded().Json;

        Assert.Equal((28, 28), ((int)first["rank"]!, (int)second["rank"]!));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("--notch 50", false)]
    [InlineData("--lowpass 30", false)]
    public void LineNoiseThatIsLeftIsMentioned(string filter, bool isLeft)
    {
        string input = Save(Brain(1).Change((channel, time, value) => value + Hum50(channel, time)));
        string[] options = filter.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var outcome = Run(["clean", input, .. options, "-o", In("out.h5")]).Succeeded();
        Assert.Equal(isLeft, outcome.Error.Contains("Line noise at 50 Hz is left in", StringComparison.Ordinal));
    }

    [Fact]
    public void TheMarksAtTheEndsCoverWhatTheFilterSpoils()
    {
        var hum = Brain(1).Change((channel, time, _) => Hum50(channel, time));
        Run("clean", Save(hum), "--notch", 50, "--no-detection", "-o", In("out.h5")).Succeeded();

        using var output = RecordingFile.Open(In("out.h5"));
        Assert.Equal(["BAD_filter_edge", "BAD_filter_edge"], output.Events.Select(mark => mark.Label));
        Assert.All(output.Events, mark => Assert.InRange(mark.Duration, 0.1, 2));
        bool IsMarked(double time) => time < output.Events[0].Duration || time >= output.Events[1].Onset;
        var left = output.All().Index().ToLookup(one => IsMarked(output.TimeOf(one.Index % Samples)), one => one.Item);
        Assert.InRange(left[true].Max(Math.Abs) / hum.All().Max(), 0.2, 2);
        Assert.InRange(left[false].Max(Math.Abs) / hum.All().Max(), 0, 0.1);
    }
}
