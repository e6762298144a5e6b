using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Resampling;
using EegGpu.Simulation;

namespace EegGpu.Tests.Localization;

public class LocalizerTests
{
    private static readonly LocalizationOptions Quick = new() { Particles = 10_000 };

    [Fact]
    public void FourDipolesAreFoundWithTheirWaveforms()
    {
        var recording = new DipoleSimulation().Run();
        var (result, truth) = (Localize(recording, new LocalizationOptions()), recording.Truth!);
        Assert.InRange(Score(result, recording).Ospa, 0, 0.0015);
        Assert.InRange(new PositionScore(result.Filter!.Positions, truth.Positions).Rmse, 0, 0.0044);
        Assert.Equal(result.Sources.OrderByDescending(source => source.Power), result.Sources);
        for (int i = 0; i < 4; i++)
        {
            var source = result.Sources.MinBy(found => found.Position.DistanceTo(truth.Positions[i]))!;
            var strength = Enumerable
                .Range(0, 400)
                .Select(time =>
                    new Point3(truth.Moments![i, 0, time], truth.Moments[i, 1, time], truth.Moments[i, 2, time]).Length
                );
            Assert.InRange(Close.RelativeError(strength, source.Waveform), 0, 0.12);
        }
    }

    [Fact]
    public void TheUncertaintyIsCalibrated()
    {
        double[] ratios =
        [
            .. Enumerable
                .Range(1, 16)
                .Select(seed =>
                {
                    var recording = new DipoleSimulation
                    {
                        Dipoles = 1,
                        SignalToNoise = 10,
                        ChannelCount = 32,
                        SampleRate = 500,
                        Seed = seed,
                    }.Run();
                    var source = Assert.Single(
                        Localize(recording, Quick with { Particles = 1000, GridSpacing = 0.01 }).Sources
                    );
                    return Math.Pow(source.Position.DistanceTo(recording.Truth!.Positions[0]) / source.Uncertainty, 2);
                }),
        ];
        Assert.InRange(Math.Sqrt(ratios.Average()), 0.65, 1.4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ADipoleThatTravelsIsTracked(int seed)
    {
        var recording = new DipoleSimulation
        {
            Dipoles = 1,
            Travel = 0.04,
            Seed = seed,
        }.Run();
        double[,,] found = Localize(recording, Quick).Filter!.Tracks,
            truth = recording.Truth!.Tracks!;
        var errors = Enumerable
            .Range(100, 300)
            .Select(time =>
                Math.Sqrt(Enumerable.Range(0, 3).Sum(axis => Math.Pow(found[time, 0, axis] - truth[time, 0, axis], 2)))
            );
        Assert.InRange(errors.Select(error => double.IsNaN(error) ? 1 : error).Median(), 0, 0.008);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(12)]
    public void NoiseAloneGivesNoSource(int smoothing)
    {
        var white = new DipoleSimulation { Dipoles = 0, Seed = smoothing }.Run();
        var volts = white.Read(0, 400);
        var recording = white.Change(
            (channel, time, _) => Enumerable.Range(0, smoothing).Average(lag => volts[channel, (time + lag) % 400])
        );
        Assert.Empty(Localize(recording, Quick).Sources);
    }

    [Theory]
    [InlineData(1e-2, 250)]
    [InlineData(50, 2000)]
    public void DefaultsFollowAmplitudeRateAndReference(double gain, double rate)
    {
        var plain = new DipoleSimulation { Dipoles = 2, SampleRate = rate }.Run();
        var volts = plain.Read(0, (int)plain.SampleCount);
        var result = Localize(
            plain.Change((channel, time, value) => gain * (value - volts[5, time]) + 1e-3 * channel),
            Quick
        );
        Assert.InRange(Score(result, plain).Ospa, 0, 0.002);
        Assert.InRange(new PositionScore(result.Filter!.Positions, plain.Truth!.Positions).Rmse, 0, 0.01);
        Assert.InRange(result.Options.StrengthStep!.Value / gain / Math.Sqrt(1000 / rate), 1e-9, 5e-9);
    }

    [Fact]
    public void NoiselessDataIsLocalizedToo()
    {
        var recording = new DipoleSimulation { Dipoles = 2, SignalToNoise = 200 }.Run();
        Assert.InRange(Score(Localize(recording, Quick), recording).Ospa, 0, 1e-4);
    }

    [Fact]
    public void WithoutABaselineTheNoiseComesFromTheDataAndItSaysSo()
    {
        var recording = new DipoleSimulation { Dipoles = 2 }.Run() with { StartTime = 0 };
        var result = Localize(recording, Quick);
        Assert.Contains("estimated from the data", Assert.Single(result.Warnings), StringComparison.Ordinal);
        Assert.InRange(Score(result, recording).Ospa, 0, 0.002);
    }

    [Fact]
    public void KMeansFindsTwoClearSources()
    {
        var recording = new DipoleSimulation { Dipoles = 2, Seed = 2 }.Run();
        Assert.InRange(
            new PositionScore(
                Localize(recording, Quick with { Clustering = Clustering.KMeans }).Filter!.Positions,
                recording.Truth!.Positions
            ).Rmse,
            0,
            0.008
        );
    }

    [Fact]
    public void TheTruthIsNeverRead()
    {
        var recording = new DipoleSimulation { Dipoles = 1, SampleRate = 200 }.Run();
        Assert.Equal(
            Localize(recording, Quick).Sources[0].Position,
            Localize(recording with { Truth = null }, Quick).Sources[0].Position
        );
    }

    [Theory]
    [InlineData("systematic")]
    [InlineData("residual")]
    [InlineData("partial-stratified")]
    public void AStepAllocatesNothing(string scheme)
    {
        using var device = Device.Open("cpu", 2);
        using var workspace = new Workspace(device);
        var options = Quick with
        {
            Resampling = ResamplingScheme.Parse(scheme),
            EssThreshold = 0.5,
            GridSpacing = 0.01,
        };
        var setup = new FilterSetup(
            workspace,
            new InverseProblem(new DipoleSimulation().Run(), options, HostThreads.One),
            options
        );
        var filter = new DipoleFilter(workspace, setup.Model, setup.Options);
        filter.Restart();

        // The runtime itself allocates now and then, as when it first compiles a path or a worker first sleeps.
        Assert.Equal(
            0,
            Enumerable
                .Range(0, 4)
                .Min(round =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    for (int step = 0; step < 8; step++)
                        filter.Step(8 * round + step, setup.Samples);
                    return GC.GetAllocatedBytesForCurrentThread() - before;
                })
        );
    }

    [Fact]
    public void VanishingLikelihoodNamesItsSample()
    {
        var recording = new DipoleSimulation { Dipoles = 0 }
            .Run()
            .Change((channel, time, value) => time == 7 && channel == 0 ? 1e12 : value);
        var noise = new NoiseCovariance(recording.Labels, (Dense.Identity(64) * 2.5e-13).ToArray());
        var options = Quick with
        {
            Noise = noise,
            Selection = new Selection { Baseline = new TimeRange(0.2, 0.29) },
        };
        Assert.Contains(
            "vanished at sample 8",
            Assert.Throws<InputException>(() => Localize(recording, options)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ScoresPairByLeastTotalDistance()
    {
        // Greedy pairing would take the 1 mm pair and leave a 9 mm one.
        var score = new PositionScore(
            [new(0.004, 0, 0), new(0.009, 0, 0), new(1, 0, 0)],
            [new(0, 0, 0), new(0.005, 0, 0)]
        );
        Assert.Equal(0.004, score.Rmse, 1e-12);
        Assert.Equal((0.008 + 0.03) / 3, score.Ospa, 1e-12);
    }

    private static PositionScore Score(LocalizationResult result, Recording recording) =>
        new([.. result.Sources.Select(source => source.Position)], recording.Truth!.Positions);

    private static LocalizationResult Localize(Recording recording, LocalizationOptions options)
    {
        using var device = Device.Open("cpu");
        return Localizer.Localize(recording, options, device);
    }
}
