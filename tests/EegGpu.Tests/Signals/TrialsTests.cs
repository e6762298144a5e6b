using EegGpu.Simulation;

namespace EegGpu.Tests.Signals;

public sealed class TrialsTests : Scratch
{
    // Each sample's value is its number, at 10 Hz.
    private static readonly Recording Ramp = new Recording(new double[1, 100], [new("Cz")], 10).Change(
        (_, time, _) => time
    );

    [Fact]
    public void TrialsAreCutAroundEventsAndLoseTheirBaselineMean()
    {
        List<string> warnings = [];
        var recording = Ramp with
        {
            Events = [new(0.1, "go"), new(2, "go"), new(4.98, "go"), new(3, "other"), new(9.9, "go")],
        };
        var trials = recording.Cut(
            new Selection
            {
                Event = "go",
                From = 0.1,
                To = 0.3,
            },
            warnings
        );
        Assert.Equal([21, 51], trials.Windows.Select(window => window.First));
        Assert.Contains("2 of the 4", Assert.Single(warnings), StringComparison.Ordinal);
        var average = trials.Average(removeOffset: true);
        Close.Within([0.1, 0.2, 0.3], average.Times, 1e-12);
        Close.Within([2.5, 3.5, 4.5], average.Data.AsColumnMajorArray(), 1e-12);
    }

    [Fact]
    public void AWindowAfterEveryResponseIsRefused()
    {
        var wave = new WaveSimulation { Duration = 3 }.Run() with { Events = [new(0.5, "go"), new(0.9, "press")] };
        AssertRefused(
            ["flow", Save(wave), .. "--event go --response press --from 1.0 --to 1.1".Split(' ')],
            "--from",
            "after every response"
        );
    }

    [Fact]
    public void NothingIsCutAcrossAGap()
    {
        var recording = Ramp with
        {
            Resumptions = [new(50, 100)],
            Events = [new(4.8, "go"), new(102, "go"), new(50, "go")],
        };
        Assert.Equal(68, Assert.Single(recording.Cut(new Selection { Event = "go" }).Windows).First);
        var average = recording.Cut(new Selection { From = 4.8, To = 100.1 }).Average(removeOffset: true);
        Close.Within([4.8, 4.9, 100, 100.1], average.Times, 1e-12);
        Assert.Equal([2], average.Restarts);
    }

    [Fact]
    public void EpochsAreChosenByTheirOwnEvent()
    {
        var recording = new Recording(
            new MemorySamples([.. Enumerable.Range(0, 30).Select(value => (double)value)], 1, 10),
            [new("Cz")],
            10,
            10
        )
        {
            IsEpoched = true,
            EpochCount = 3,
            StartTime = -0.2,
            Events = [new(0, "a"), new(0, "b") { Epoch = 1 }, new(0, "a") { Epoch = 2 }, new(0.6, "a") { Epoch = 2 }],
        };
        var trials = recording.Cut(new Selection { Event = "a" });
        Assert.Equal(
            [(0, 0, 10), (2, 0, 10)],
            trials.Windows.Select(window => (window.Epoch, window.First, window.Count))
        );
        Assert.Equal(3, recording.Cut(new Selection()).Average(removeOffset: true).TrialCount);
    }
}
