using EegGpu.Classification;
using EegGpu.Simulation;
using EegGpu.Tests.Cleaning;

namespace EegGpu.Tests.Surfaces;

public sealed class ClassifyTests : Scratch
{
    [Fact]
    public void FiveStatesAreToldApartAndShuffledOnesAreNot()
    {
        string input = Save(FiveStates());
        Assert.All(Shares("--shrink"), share => Assert.InRange(share, 0.9, 1));
        Assert.All(Shares("--shuffle"), share => Assert.InRange(share, 0.1, 0.3));
        AssertRefused(["classify", input], "'rare' has 1 trial", "--labels");

        double[] Shares(string flag)
        {
            const string Labels = "state 0,state 1,state 2,state 3,state 4";
            object[] settings = ["--labels", Labels, "--to", 0.49, "--fast", "--bands", "broadband"];
            var summary = Run(["classify", input, .. settings, "--json", flag]).Succeeded().Json;
            return [.. summary["accuracies"]!.AsArray().Select(row => (double)row!["share"]!)];
        }
    }

    [Fact]
    public void TheIntervalIsWilsons()
    {
        var accuracy = new Accuracy { Right = 8, Total = 10 };
        Close.Within([0.4902, 0.9433], [accuracy.Low, accuracy.High], 1e-4);
    }

    [Fact]
    public void ASlowBurstIsNotDecodedAsGamma()
    {
        double[] map = SimulatedEeg.MapOf(new Point3(0, -0.015, 0.085));
        var random = new HostRandom(1);
        bool[] hasBurst =
        [
            .. Enumerable.Range(0, 120).Select(trial => trial % 2 == 0).OrderBy(_ => random.NextDouble()),
        ];
        double Burst(int time) =>
            hasBurst[time / 250] && time % 250 < 125
                ? 3e-5 * double.SinPi(time / 12.5) * Math.Pow(double.SinPi(time % 250 / 125.0), 2)
                : 0;
        var bursts = SimulatedEeg.Brain(1).Change((channel, time, value) => value + map[channel] * Burst(time));
        var onsets = hasBurst.Select((burst, trial) => new RecordingEvent(trial, burst ? "burst" : "rest"));
        string input = Save(bursts with { Events = [.. onsets] });

        double[] shares = SharesOf(Run("classify", input, "--fast", "--bands", "alpha,gamma", "--json"), "gamma");
        Assert.All(shares, share => Assert.InRange(share, 0.35, 0.65));
        Assert.InRange(SharesOf(Run("classify", input, "--fast", "--bands", "alpha", "--json"), "alpha")[1], 0.8, 1);
        AssertRefused(["classify", input, "--window", 8, "--bands", "gamma"], "keeps nothing above 15.6 Hz");
    }

    [Fact]
    public void SubjectsArePooledThoughTheirLevelsDiffer()
    {
        string first = Save(FiveStates(), "first.h5");
        string second = Save(FiveStates().Change((channel, _, value) => value + 1e-5 * Math.Sin(channel)), "second.h5");
        object[] settings = ["--labels", "state 0,state 1", "--to", 0.49, "--fast", "--bands", "broadband", "--json"];

        var outcome = Run(["classify", first, second, .. settings, "-o", In("pooled.h5")]);

        Assert.InRange(SharesOf(outcome, "broadband")[0], 0.9, 1);
        Assert.Equal([80, 80], Numbers(In("pooled.h5"), "classification/trials"));
        string other = Save(SimulatedEeg.Brain(1), "other.h5");
        AssertRefused(["classify", first, other, .. settings], "128 and 250 Hz", "--resample");
    }

    [Theory]
    [InlineData(2e-5, 0.9, 1)]
    [InlineData(0, 0.3, 0.7)]
    public void LongStatesAreCutIntoTrials(double volts, double least, double most)
    {
        // Twelve states of ten seconds, and alpha in every other one.
        double[] map = SimulatedEeg.MapOf(new Point3(0, -0.06, 0.06));
        double Alpha(int time) => time / 2500 % 2 * volts * double.SinPi(time / 12.5);
        var states = Enumerable
            .Range(0, 12)
            .Select(state => new RecordingEvent(10 * state, state % 2 == 0 ? "open" : "shut"));
        var eeg = SimulatedEeg.Brain(1).Change((channel, time, value) => value + map[channel] * Alpha(time));
        string input = Save(eeg with { Events = [.. states] });

        var outcome = Run(
            "classify",
            input,
            "--blocks",
            "--to",
            0.996,
            "--fast",
            "--bands",
            "alpha",
            "--json",
            "-o",
            In("out.h5")
        );

        Assert.InRange(SharesOf(outcome, "alpha")[0], least, most);
        Assert.Equal([60, 60], Numbers(In("out.h5"), "classification/trials"));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(0)]
    public void AStateTakesNoDataFromAnother(double duration)
    {
        string[] cycle = ["a", "rest", "rest", "b", "rest"];
        var states = Enumerable
            .Range(0, 50)
            .Select(i => new RecordingEvent(2 * i, cycle[i % 5]) { Duration = duration });
        string input = Save(SimulatedEeg.Brain(1) with { Events = [.. states] });
        object[] settings = ["--labels", "a,b", "--blocks", "--to", 2, "--fast", "--bands", "broadband"];

        Run(["classify", input, .. settings, "-o", In("out.h5")]).Succeeded();

        Assert.Equal([10, 10], Numbers(In("out.h5"), "classification/trials"));
        AssertRefused(["classify", input, "--shrnk"], "no option --shrnk");
    }

    /// <summary>Raw and fitted, and then both with noise.</summary>
    private static double[] SharesOf(Outcome outcome, string band)
    {
        var rows = outcome.Succeeded().Json["accuracies"]!.AsArray().Where(row => (string)row!["band"]! == band);
        return [.. rows.Select(row => (double)row!["share"]!)];
    }

    /// <summary>200 trials of half a second, each with its state's pattern in noise, and one rare event.</summary>
    private static Recording FiveStates()
    {
        var random = new HostRandom(1);
        int[] states = [.. Enumerable.Range(0, 200).Select(i => i % 5).OrderBy(_ => random.NextDouble())];
        var cap = new SimulatedCap(32);
        var volts = new double[32, 200 * 64];
        for (int channel = 0; channel < 32; channel++)
        {
            for (int time = 0; time < volts.GetLength(1); time++)
            {
                double pattern = Math.Sin(cap.Positions[channel].X * 30 + 1.25 * states[time / 64]);
                volts[channel, time] = 1e-6 * (random.Normal() + 0.3 * pattern);
            }
        }

        var onsets = states.Select((state, trial) => new RecordingEvent(trial * 0.5, $"state {state}"));
        return new Recording(volts, cap.Channels, 128) { Events = [.. onsets, new(3, "rare")] };
    }
}
