using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Resampling;
using EegGpu.Simulation;

namespace EegGpu.Tests.Localization;

public class LocalizerTests
{
    private static readonly LocalizationOptions Quick = new() { Particles = 10_000, SamplerParticles = 256 };

    [Theory]
    [InlineData(FilterKind.Adapted, 0.003, 0.1)]
    [InlineData(FilterKind.Bootstrap, 0.0044, 0)]
    public void FourDipolesAreFoundWithTheirWaveforms(FilterKind kind, double filterError, double effectiveShare)
    {
        var recording = new DipoleSimulation().Run();
        var result = Localize(recording, new LocalizationOptions { Filter = kind });
        var truth = recording.Truth!;
        Assert.InRange(Score(result, recording).Ospa, 0, 0.0015);
        Assert.InRange(new PositionScore(result.Filter!.Positions, truth.Positions).Rmse, 0, filterError);
        double effective = result.Filter.EffectiveSampleSize.Take(130..280).Median();
        Assert.InRange(effective / result.Options.Particles, effectiveShare, 1);
        Assert.Equal(result.Sources.OrderByDescending(source => source.Power), result.Sources);
        for (int i = 0; i < 4; i++)
        {
            var source = result.Sources.MinBy(found => found.Position.DistanceTo(truth.Positions[i]))!;
            var strength = Enumerable.Range(0, 400).Select(time => MomentAt(truth.Moments!, i, time).Length);
            Assert.InRange(Close.RelativeError(strength, source.Waveform), 0, 0.12);
        }
    }

    [Fact]
    public void TheUncertaintyIsCalibrated()
    {
        List<double> squaredRatios = [];
        for (int seed = 1; seed <= 16; seed++)
        {
            var recording = new DipoleSimulation
            {
                Dipoles = 1,
                SignalToNoise = 10,
                ChannelCount = 32,
                SampleRate = 500,
                Seed = seed,
            }.Run();
            var result = Localize(recording, Quick with { Particles = 1000, GridSpacing = 0.01 });
            var source = Assert.Single(result.Sources);
            double error = source.Position.DistanceTo(recording.Truth!.Positions[0]);

            // The simulation's head is exact, so the part that is stated for a real one is taken away.
            double ofHead = 3 * Math.Pow(new SimulatedCap(32).Head.PlaceError, 2);
            squaredRatios.Add(error * error / (source.Uncertainty * source.Uncertainty - ofHead));
        }

        Assert.InRange(Math.Sqrt(squaredRatios.Average()), 0.65, 1.4);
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
        double[,,] found = Localize(recording, Quick).Filter!.Tracks;
        double[,,] truth = recording.Truth!.Tracks!;
        var errors = Enumerable.Range(100, 300).Select(time => FirstAt(found, time).DistanceTo(FirstAt(truth, time)));

        // A sample without a dipole counts as a metre off.
        Assert.InRange(errors.Select(error => double.IsNaN(error) ? 1 : error).Median(), 0, 0.008);

        static Point3 FirstAt(double[,,] tracks, int time) =>
            new(tracks[time, 0, 0], tracks[time, 0, 1], tracks[time, 0, 2]);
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
        var result = Localize(recording, Quick);
        Assert.Empty(result.Sources);
        Assert.Empty(result.Filter!.Positions);
    }

    [Theory]
    [InlineData(1e-2, 250)]
    [InlineData(50, 2000)]
    public void DefaultsFollowAmplitudeRateAndReference(double gain, double rate)
    {
        var plain = new DipoleSimulation { Dipoles = 2, SampleRate = rate }.Run();
        var volts = plain.Read(0, (int)plain.SampleCount);
        var changed = plain.Change((channel, time, value) => gain * (value - volts[5, time]) + 1e-3 * channel);
        var result = Localize(changed, Quick);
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
        var result = Localize(recording, Quick with { Clustering = Clustering.KMeans });
        Assert.InRange(new PositionScore(result.Filter!.Positions, recording.Truth!.Positions).Rmse, 0, 0.008);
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
    [InlineData("systematic", FilterKind.Adapted)]
    [InlineData("systematic", FilterKind.Bootstrap)]
    [InlineData("residual", FilterKind.Adapted)]
    [InlineData("partial-stratified", FilterKind.Adapted)]
    public void AStepAllocatesNothing(string scheme, FilterKind kind)
    {
        using var device = Device.Open("cpu", threads: 2);
        using var workspace = new Workspace(device);
        var options = Quick with
        {
            Resampling = ResamplingScheme.Parse(scheme),
            Filter = kind,
            EssThreshold = 0.5,
            GridSpacing = 0.01,
        };
        var problem = new InverseProblem(new DipoleSimulation().Run(), options, HostThreads.One);
        var setup = new FilterSetup(
            workspace,
            Observations.Plain(problem),
            new SourceGrid(problem.Head.Points),
            options
        );
        var filter = new DipoleFilter(workspace, setup.Model, setup.Options);
        filter.Restart();

        // The runtime itself allocates now and then, as when it first compiles a path or a worker first sleeps.
        Assert.Equal(0, Enumerable.Range(0, 4).Min(BytesAllocated));

        long BytesAllocated(int round)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < 8; step++)
                filter.Step(8 * round + step, setup[0]);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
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
            Filter = FilterKind.Bootstrap,
            Noise = noise,
            Selection = new Selection { Baseline = new TimeRange(0.2, 0.29) },
        };
        var refusal = Assert.Throws<InputException>(() => Localize(recording, options));
        Assert.Contains("vanished at sample 8", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ScoresPairByLeastTotalDistance()
    {
        // Greedy pairing would take the 1 mm pair and leave a 9 mm one.
        var score = new PositionScore(
            found: [new(0.004, 0, 0), new(0.009, 0, 0), new(1, 0, 0)],
            truth: [new(0, 0, 0), new(0.005, 0, 0)]
        );
        Assert.Equal(0.004, score.Rmse, 1e-12);
        Assert.Equal((0.008 + 0.03) / 3, score.Ospa, 1e-12);
    }

    private static Point3 MomentAt(double[,,] moments, int source, int time) =>
        new(moments[source, 0, time], moments[source, 1, time], moments[source, 2, time]);

    private static PositionScore Score(LocalizationResult result, Recording recording) =>
        new([.. result.Sources.Select(source => source.Position)], recording.Truth!.Positions);

    private static LocalizationResult Localize(Recording recording, LocalizationOptions options)
    {
        using var device = Device.Open("cpu");
        return Localizer.Localize(recording, options, device);
    }
}
