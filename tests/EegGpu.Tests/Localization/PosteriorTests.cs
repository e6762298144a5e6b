using EegGpu.Localization;
using EegGpu.Simulation;
using EegGpu.Storage;
using static EegGpu.Tests.Localization.ColouredTrials;

namespace EegGpu.Tests.Localization;

public sealed class PosteriorTests : Scratch
{
    // The filter takes no part in the sources.
    private static readonly LocalizationOptions Sampler = new()
    {
        Particles = 2000,
        GridSpacing = 0.007,
        Selection = Window,
    };

    [Fact]
    public void ColouredBackgroundAloneRarelyGivesASourceAndNeverASureOne()
    {
        var runs = Enumerable.Range(1, 15).Select(seed => Localize(Make(40, seed, (_, _) => default)));
        Source[] falseOnes = [.. runs.SelectMany(run => run.Sources)];
        Assert.InRange(falseOnes.Length, 0, 1);
        Assert.All(falseOnes, source => Assert.InRange(source.Probability, 0, 0.8));
    }

    [Fact]
    public void ASourceInItIsFoundWithoutDoubt()
    {
        var result = Localize(Make(40, seed: 1, Steady));
        var source = Assert.Single(result.Sources);

        Assert.InRange(source.Position.DistanceTo(Place), 0, 0.006);
        Assert.InRange(source.Probability, 0.99, 1.000001);
        Assert.InRange(result.Posterior!.CountProbabilities[1], 0.8, 1);
        Assert.Equal(1, result.Posterior.CountProbabilities.Sum(), 1e-9);
        Assert.InRange(source.Waveform.Max(), 32e-9, 48e-9);
        Assert.Contains("40 single trials", result.Fit.Noise, StringComparison.Ordinal);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void ASourceThatTurnsIsOneSource()
    {
        var result = Localize(
            Make(40, seed: 1, (_, time) => new Point3(Peak(time, 0.1), Peak(time, 0.16), Peak(time, 0.22)))
        );
        var source = Assert.Single(result.Sources);
        Point3 MomentAt(double time) => source.Moments[(int)Math.Round((time + 0.2) * Rate)].Unit;

        Assert.InRange(source.Position.DistanceTo(Place), 0, 0.006);
        Assert.InRange(MomentAt(0.1).X, 0.9, 1);
        Assert.InRange(MomentAt(0.22).Z, 0.9, 1);
    }

    [Fact]
    public void AResponseTooFastForTheCosinesIsFound()
    {
        var recording = Make(60, seed: 3, (_, time) =>
            new Point3(0, 0, time < 0 ? 0 : 2e-8 * double.SinPi(2 * 50 * time))
        );
        var longer = Sampler with { Selection = Window with { To = 0.98, Baseline = new(-0.2, -0.01) } };
        var source = Assert.Single(
            Localize(recording with { Events = [.. recording.Events.Where((_, i) => i % 2 == 0)] }, longer).Sources
        );
        Assert.InRange(source.Position.DistanceTo(Place), 0, 0.006);
    }

    [Fact]
    public void OneHugeArtefactIsLeftOut()
    {
        var spoiled = Make(40, seed: 1, Steady)
            .Change((channel, time, value) => time / 10 == 50 ? value + 5e-3 * Math.Sin(channel) : value);
        var result = Localize(spoiled);

        Assert.Equal(39, result.Fit.Trials);
        Assert.Contains("Left out 1 of 40 trials", Assert.Single(result.Warnings), StringComparison.Ordinal);
        var unspoiled = Localize(Make(40, seed: 1, Steady)).Sources[0];
        Assert.InRange(Assert.Single(result.Sources).Position.DistanceTo(unspoiled.Position), 0, 0.003);
    }

    [Fact]
    public void OrdinaryTrialsStayWhenManyOthersAreNearlyFlat()
    {
        var unplugged = Make(12, seed: 1, Steady)
            .Change((_, time, value) => time / Period % 2 == 0 ? value / 100 : value);
        var result = Localize(unplugged);

        Assert.Equal(12, result.Fit.Trials);
        Assert.Contains(result.Warnings, warning => warning.StartsWith("6 of 12 trials are", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(12)]
    public void AFewTrialsOfNoiseShowNoSignal(int trials)
    {
        var random = new HostRandom(trials);
        var result = Localize(Make(trials, seed: 1, Steady).Change((_, _, _) => 1e-5 * random.Normal()));
        Assert.Empty(result.Sources);
        Assert.Empty(result.Doubts);
    }

    [Fact]
    public void TwoTrialsTakeTheirNoiseFromTheBaseline()
    {
        var result = Localize(Make(2, seed: 4, (trial, time) => Steady(trial, time) * 6));
        Assert.Contains("baseline", result.Fit.Noise, StringComparison.Ordinal);
        Assert.InRange(result.Sources[0].Position.DistanceTo(Place), 0, 0.012);
    }

    [Fact]
    public void CopiesOfOneTrialCountAsOne()
    {
        var single = Make(1, seed: 5, (trial, time) => Steady(trial, time) * 10);
        var samples = single.Read(0, Period);
        var copied = Localize(Make(30, seed: 5, Steady).Change((channel, time, _) => samples[channel, time % Period]));
        var alone = Localize(single);

        Assert.Contains(copied.Warnings, warning => warning.Contains("all the same", StringComparison.Ordinal));
        Assert.Equal(alone.Sources.Count, copied.Sources.Count);
        Assert.InRange(copied.Sources[0].Position.DistanceTo(alone.Sources[0].Position), 0, 0.002);
    }

    [Fact]
    public void FewerNoiseSamplesThanChannelsAreWarnedOf()
    {
        var evoked = new DipoleSimulation { Dipoles = 1 }.Run();
        var result = Localize(
            evoked,
            Sampler with
            {
                Selection = new() { Baseline = new(-0.012, -0.001), From = 0 },
            }
        );

        Assert.Contains(result.Doubts, doubt => doubt.Contains("baseline is short", StringComparison.Ordinal));
        Assert.InRange(Assert.Single(result.Sources).Position.DistanceTo(evoked.Truth!.Positions[0]), 0, 0.003);
    }

    [Fact]
    public void AWindowOfOneSampleIsEnough()
    {
        var peak = Sampler with { Selection = Window with { From = 0.152, To = 0.152, Baseline = new(-0.2, -0.01) } };
        var result = Localize(Make(60, seed: 1, (trial, time) => Steady(trial, time) * 2), peak);

        Assert.Single(result.Times);
        Assert.InRange(Assert.Single(result.Sources).Position.DistanceTo(Place), 0, 0.01);
    }

    [Fact]
    public void ASourceInHalfOfTheTrialsIsDoubted()
    {
        var result = Localize(Make(60, seed: 6, (trial, time) => trial < 30 ? Steady(trial, time) * 2 : default));
        Assert.StartsWith(
            "Source 1 is nearly absent from the later half",
            Assert.Single(result.Doubts),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void TooFewParticlesAreAddedToAndThenWarnedOf()
    {
        var four = new DipoleSimulation { SignalToNoise = 0, ChannelCount = 32 }.Run();
        var few = Sampler with { Selection = new(), SamplerParticles = 2 };
        LocalizationResult[] runs =
        [
            .. Enumerable.Range(1, 6).Select(seed => Localize(four, few with { Seed = seed })),
        ];

        Assert.Contains(runs, run => run.Posterior!.Particles == 8);
        Assert.Contains(runs.SelectMany(run => run.Doubts), doubt =>
            doubt.Contains("disagree", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ActivityAllOverTheHeadIsDoubted()
    {
        // The background of one trial, added to every trial, is a response of 40 dipoles.
        var spread = Make(1, seed: 7, (_, _) => default).Read(0, Period);
        var recording = Make(40, seed: 8, (_, _) => default)
            .Change((channel, time, value) => value + (time % Period > 25 ? 2 * spread[channel, time % Period] : 0));
        Assert.Contains(Localize(recording).Doubts, doubt =>
            doubt.Contains("too spread out", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ConnectivityRepeatsThatTheCountIsAtItsCap()
    {
        string network = Save(new NetworkSimulation { Scalp = true }.Run());
        var found = Run("localize", network, "--particles", 1, "--max-dipoles", 3, "-o", In("sources.h5")).Succeeded();

        Assert.Contains("at its cap of 3", found.Error, StringComparison.Ordinal);

        Assert.Contains(
            "From 'localize': The count of dipoles is at its cap of 3",
            Run("connectivity", In("sources.h5")).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(2, 12)]
    public void ARunThatIsStoppedWhileSamplingResumesToTheSameBits(int population, int stage)
    {
        var recording = Make(40, seed: 1, Steady);
        var options = Sampler with { Resampling = EegGpu.Resampling.ResamplingScheme.Parse("branching") };
        LocalizationOptions Saving(bool resume) =>
            options with
            {
                Checkpoint = new CheckpointFile(In("state"), TimeSpan.FromHours(1), resume),
            };

        using var stop = new CancellationTokenSource();
        using var device = Device.Open("cpu", threads: 1);
        var stopper = new Listener(work =>
        {
            if (work.Stage == $"Sampling population {population}" && work.Done == stage)
                stop.Cancel();
        });
        Assert.Throws<OperationCanceledException>(() =>
            Localizer.Localize(recording, Saving(resume: false), device, stopper, stop.Token)
        );

        List<WorkProgress> heard = [];
        var resumed = Localizer.Localize(recording, Saving(resume: true), device, new Listener(heard.Add));
        var unbroken = Localize(recording, options);
        Assert.Equal(($"Sampling population {population}", stage + 1L), (heard[0].Stage, heard[0].Done));
        Assert.Equal(unbroken.Posterior!.CountProbabilities, resumed.Posterior!.CountProbabilities);
        Assert.Equal(unbroken.Sources[0].Covariance.Storage, resumed.Sources[0].Covariance.Storage);
    }

    [SkippableFact]
    public void TheP300IsFittedAfterItsBlinksAreRemoved()
    {
        Run("clean", Needs.Recording("eeglab/eeglab_data.set"), "--highpass", 1, "--ica", "-o", In("clean.h5"))
            .Succeeded();
        Run([
                "localize",
                In("clean.h5"),
                .. "--event square --from 0.3 --to 0.5 --particles 1".Split(' '),
                "-o",
                In("p300.h5"),
            ])
            .Succeeded();
        var result = ResultFile.Read<LocalizationResult>(In("p300.h5"));
        double[] data = Numbers(In("p300.h5"), "fit/data");
        double[] model = Numbers(In("p300.h5"), "fit/model");

        Assert.NotEmpty(result.Sources);
        Assert.Equal(Math.Pow(Close.RelativeError(data, model), 2), result.Fit.ResidualVariance, 1e-6);
        Assert.InRange(result.Fit.ResidualVariance, 0, 0.5);
        Assert.InRange(model.Max(Math.Abs) / data.Max(Math.Abs), 0.7, 1.3);
    }

    [SkippableFact]
    public void TheMedianNerveShowsADeepAndThenACorticalSource()
    {
        using var recording = EegGpu.Formats.RecordingFile.Open(Needs.Recording("fif/sep-ave.fif"));
        var result = Localize(
            recording,
            Sampler with
            {
                Selection = new() { From = 0.012, To = 0.06 },
            }
        );

        // MNE's single dipoles, at 14 ms and afterwards.
        Point3[] expected = [new(-0.025, 0.021, 0.086), new(-0.003, -0.033, 0.031)];
        Assert.Equal(2, result.Sources.Count);
        Assert.All(result.Sources.Zip(expected), pair =>
            Assert.InRange(pair.First.Position.DistanceTo(pair.Second), 0, 0.025)
        );
    }

    private static LocalizationResult Localize(Recording recording, LocalizationOptions? options = null)
    {
        using var device = Device.Open("cpu");
        return Localizer.Localize(recording, options ?? Sampler, device);
    }

    private sealed class Listener(Action<WorkProgress> hear) : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => hear(value);
    }
}
