using EegGpu.Connectivity;
using EegGpu.Formats;
using EegGpu.Simulation;
using EegGpu.Storage;
using static EegGpu.Tests.Connectivity.Networks;

namespace EegGpu.Tests.Connectivity;

/// <summary>What ordinary EEG does to a network must not add links. bench/calibration.py measures the rates.</summary>
public class FalseLinkTests : Scratch
{
    private static readonly ConnectivityOptions Granger = new() { Measures = [Measure.Granger], Fdr = 0.001 };
    private static readonly ConnectivityOptions OfTrials = Granger with { Selection = new() { Event = "go" } };

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    public void AnEvokedResponseAddsNoLink(double spread)
    {
        var recording = WithResponse(new NetworkSimulation { Duration = 300 }.Run(), spread);

        var result = Analyse(recording, OfTrials);

        Assert.Equal(3, result.Model!.Order);
        Assert.Equal(Direct, Found(result.Measures[0]));
    }

    [Fact]
    public void AResponseThatIsLeftInWarns()
    {
        var recording = WithResponse(Noise(signals: 4, seconds: 150), spread: 0);

        var kept = Analyse(recording, OfTrials with { KeepEvoked = true });
        var continuous = Analyse(recording, Granger);

        Assert.Empty(Found(kept.Measures[0]));
        Assert.Contains(kept.Measures[0].Links, link => link.IsWithheld);
        AssertWarns(kept, "evoked response was kept");
        AssertWarns(continuous, "98 'go' events");
    }

    [Fact]
    public void TrialsThatOverlapCountEachSampleOnce()
    {
        var recording = Noise(signals: 12, seconds: 60).WithEvents(interval: 0.25);

        var links = Analyse(recording, OfTrials with { Order = "2" }).Measures[0].Links;

        Assert.InRange(links.Average(link => link.PValue < 0.05 ? 1.0 : 0), 0.005, 0.11);
        Assert.InRange(links.Average(link => link.PValue), 0.42, 0.58);
    }

    [Theory]
    [InlineData("--highpass", 1)]
    [InlineData("--notch", 50)]
    public void AFilterThatLeavesAHoleAddsNoLink(string filter, int hertz)
    {
        string cleaned = Cleaned(filter, hertz);
        Run("connectivity", cleaned, "--measure", "granger", "--fdr", 0.001, "-o", In("links.h5")).Succeeded();

        var stored = (ConnectivityResult)ResultFile.Read(In("links.h5"));

        Assert.Equal(Direct, Found(stored.Measures[0]));
    }

    [Fact]
    public void ALowPassWarnsAndAddsNoLink()
    {
        using var recording = RecordingFile.Open(Cleaned("--lowpass", 40));

        var result = Analyse(recording, Granger);

        AssertWarns(result, "low-pass at about 44 Hz");
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("hum", StringComparison.Ordinal));
        Assert.InRange(result.Model!.SampleRate, 80, 100);
        Assert.Empty(Found(result.Measures[0]).Except(Direct));
    }

    [Fact]
    public void SensorNoiseWarnsAndAddsNoLink()
    {
        var random = new HostRandom(1);
        var network = new NetworkSimulation { Duration = 150 }.Run();
        var noisy = network.Change((_, _, value) => value + 4e-6 * random.Normal());

        var guarded = Analyse(noisy, Granger);
        var unguarded = Analyse(noisy, Granger with { TimeReversal = Safeguard.Never });

        AssertWarns(guarded, "sensor noise");
        AssertWarns(unguarded, "may be false");
        Assert.Empty(Found(guarded.Measures[0]).Except(Direct));
        Assert.NotEmpty(Found(unguarded.Measures[0]).Except(Direct));
    }

    [Fact]
    public void TimeReversalKeepsTrueLinks()
    {
        var result = Analyse(
            new NetworkSimulation { Duration = 150 }.Run(),
            Granger with
            {
                TimeReversal = Safeguard.Always,
            }
        );

        Assert.Subset(Direct.ToHashSet(), Found(result.Measures[0]).ToHashSet());
        Assert.Contains("N1>N2", Found(result.Measures[0]));
    }

    [Fact]
    public void TheHumOfTheMainsAddsNoLink()
    {
        const int FastRate = 250;
        var network = new NetworkSimulation { Duration = 60, SampleRate = FastRate }.Run();
        var humming = network.Change(
            (channel, time, value) => value + 1e-5 * Math.Sin(Math.Tau * 50 * time / FastRate + channel)
        );

        var result = Analyse(humming, Granger);

        AssertWarns(result, "hum of the mains at 50 Hz");
        Assert.Equal(Direct, Found(result.Measures[0]));
    }

    [Fact]
    public void AnAdaptiveModelDoesNotShowALinkBeforeItStarts()
    {
        var recording = Noise(signals: 2, seconds: 160).WithEvents(interval: 2);
        var linkedLate = recording.Change(volts =>
        {
            for (int time = Rate; time < volts.GetLength(1); time++)
                volts[1, time] += (time - Rate) % (2 * Rate) is >= 50 and < 90 ? 2 * volts[0, time - 2] : 0;
        });
        var options = OfTrials with
        {
            Measures = [Measure.Pdc],
            Adaptive = Adaptation.Kalman,
            Order = "2",
            Frequencies = 1,
        };

        var result = Analyse(linkedLate, options);

        var course = result.Times.Zip(result.Measures[0].Values.Row(0, 1, 0)).ToArray();
        Assert.All(course.Where(point => point.First < 0.495), point => Assert.InRange(point.Second, 0, 0.15));
        Assert.InRange(course[^1].Second, 0.8, 1);
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(Adaptation.Kalman)]
    public void RealChannelsThatAreShiftedApartShowNoLink(Adaptation? adaptive)
    {
        const int Signals = 6;
        using var real = RecordingFile.Open(Needs.Recording("edf/S001R01.edf"));
        int shift = (int)(2.3 * real.SampleRate);
        int length = (int)real.SampleCount - Signals * shift;
        var all = real.Read(0, (int)real.SampleCount);
        var blank = new Recording(new double[Signals, length], Noise(Signals, seconds: 1).Channels, real.SampleRate);
        var shifted = blank.Change((signal, time, _) => all[10 * signal, time + signal * shift]);
        Measure[] overTime = [Measure.Pdc, Measure.Dtf];
        Measure[] measures = adaptive is null
            ? [.. overTime, Measure.Granger, Measure.Coherence, Measure.Wpli]
            : overTime;
        var options = new ConnectivityOptions
        {
            Measures = measures,
            Adaptive = adaptive,
            Surrogates = 999,
            TimePoints = 10,
            Frequencies = 8,
        };

        Assert.All(Analyse(shifted, options).Measures, measure => Assert.Empty(Found(measure)));
    }

    private static void AssertWarns(ConnectivityResult result, string words) =>
        Assert.Contains(result.Warnings, warning => warning.Contains(words, StringComparison.Ordinal));

    /// <summary>A burst that reaches each signal 50 ms after the one before, with one size in each trial.</summary>
    private static Recording WithResponse(Recording ongoing, double spread)
    {
        var random = new HostRandom(2);
        var recording = ongoing.WithEvents(interval: 1.5);
        return recording.Change(volts =>
        {
            foreach (var mark in recording.Events)
                AddBurst(volts, (int)Math.Round(mark.Onset * Rate), 6e-5 * (1 + spread * random.Normal()));
        });

        static void AddBurst(double[,] volts, int first, double size)
        {
            for (int signal = 0; signal < volts.GetLength(0); signal++)
            {
                for (int time = 0; time < 0.8 * Rate; time++)
                {
                    double seconds = (double)time / Rate - 0.2 - 0.05 * signal;
                    volts[signal, first + time] +=
                        size * Math.Exp(-200 * seconds * seconds) * double.CosPi(12 * seconds);
                }
            }
        }
    }

    private string Cleaned(string filter, int hertz)
    {
        string input = Save(new NetworkSimulation { Duration = 60, SampleRate = 250 }.Run());
        Run("clean", input, "--no-detection", filter, hertz, "-o", In("cleaned.h5")).Succeeded();
        return In("cleaned.h5");
    }
}
