using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Localization;
using EegGpu.Simulation;

namespace EegGpu.Tests.Localization;

public class HeadTests : Scratch
{
    [SkippableFact]
    public void TheLeadFieldMatchesMne()
    {
        var cap = new SimulatedCap(64);
        Point3[] points = [.. cap.Head.Points.Where((_, i) => i % 61 == 0)];
        static double[] Coordinates(Point3 point) => [point.X, point.Y, point.Z];
        var given = new
        {
            Electrodes = cap.Positions.Select(Coordinates),
            Points = points.Select(Coordinates),
            Gains = cap.Head.GainsAt(points).AsColumnMajorArray(),
        };
        Write("gains.json", ForPython(given));
        Python(
            """
            import mne
            given = {key: np.array(value) for key, value in json.load(open('gains.json')).items()}
            names = [f'E{i}' for i in range(64)]
            info = mne.create_info(names, 1000.0, 'eeg')
            info.set_montage(mne.channels.make_dig_montage(dict(zip(names, given['electrodes'])), coord_frame='head'))
            sphere = mne.make_sphere_model(
                (0, 0, 0.04), 0.09, relative_radii=(0.87, 0.92, 1), sigmas=(0.33, 0.0042, 0.33))
            normals = np.tile([0., 0., 1.], (len(given['points']), 1))
            space = mne.setup_volume_source_space(pos={'rr': given['points'], 'nn': normals})
            forward = mne.make_forward_solution(info, None, space, sphere, meg=False)
            theirs = forward['sol']['data'].T.reshape(-1, 3 * 64)
            error = np.linalg.norm(given['gains'].reshape(theirs.shape) - theirs) / np.linalg.norm(theirs)
            assert error < 1e-3, error
            """
        );
    }

    [Fact]
    public void ACentralDipoleHasTheCosinePattern()
    {
        var cap = new SimulatedCap(32);
        var gains = cap.Head.GainsAt([Sphere.Standard.Centre]);
        double top = gains[Array.FindIndex(cap.Channels, channel => channel.Label == "Cz"), 2];
        Point3[] directions = [.. cap.Positions.Select(Sphere.Standard.Direction)];
        var cosines = Enumerable.Range(0, 3).SelectMany(axis => directions.Select(direction => direction[axis]));
        Close.Within(cosines.Select(cosine => top * cosine), gains.AsColumnMajorArray(), 1e-5 * top);

        // The skull lets through about two thirds of the 3 / (4 pi sigma R^2) of a uniform sphere.
        Assert.InRange(top / (3 / (4 * Math.PI * 0.33 * 0.09 * 0.09)), 0.6, 0.7);
    }

    [Fact]
    public void TheSphereFitsHalfAHead()
    {
        Point3[] moved = [.. new SimulatedCap(32).Positions.Select(place => place * 1.1 + new Point3(0.003, -0.01, 0))];
        var fitted = Sphere.Fit(moved)!.Value;
        Assert.InRange(fitted.Centre.DistanceTo(new Point3(0.003, -0.01, 0.044)), 0, 1e-9);
        Assert.Equal(0.099, fitted.Radius, 1e-9);
    }

    [Fact]
    public void AGivenLeadFieldIsJoinedByLabelAndInterpolated()
    {
        var cap = new SimulatedCap(64);
        var coarse = new ThreeShellModel(Sphere.Standard, [.. cap.Positions.Reverse()], spacing: 0.007);
        var gains = new float[coarse.Points.Length, 3, 64];
        coarse.GainsAt(coarse.Points).ToPaddedColumns(64).CopyTo(gains.AsSpan<float>());
        string[] labels = [.. cap.Channels.Reverse().Select(channel => channel.Label.ToUpperInvariant())];
        var options = new LocalizationOptions { Head = new LeadField(coarse.Points, gains, labels), Particles = 5000 };

        var recording = new DipoleSimulation { Dipoles = 2, SignalToNoise = 30 }.Run();
        Channel[] unplaced = [.. recording.Channels.Select(channel => channel with { Position = null })];
        using var device = Device.Open("cpu");
        var result = Localizer.Localize(recording with { Channels = unplaced }, options, device);

        Point3[] found = [.. result.Sources.Select(source => source.Position)];
        Assert.InRange(new PositionScore(found, recording.Truth!.Positions).Ospa, 0, 0.001);
    }

    [Theory]
    [InlineData(0, 0, 63)]
    [InlineData(3, 0, 60)]
    [InlineData(25, 0, 38)]
    [InlineData(3, 0.005, 60)]
    public void WhiteningKeepsTheTrueRankThroughFloat32(int removed, double offset, int rank)
    {
        var random = new HostRandom(2);
        var basis = SignalSpace.Without(64, Enumerable.Range(0, removed).Select(_ => RandomPattern()));
        var projected = new DipoleSimulation().Run().Change(Project);
        var rounded = projected.Change((channel, _, value) => (float)(value + offset * Math.Sin(channel)));
        Assert.Equal(rank, new InverseProblem(rounded, new LocalizationOptions(), HostThreads.One).Whitener.Rank);

        double[] RandomPattern() => [.. Enumerable.Range(0, 64).Select(_ => random.Normal())];

        void Project(double[,] volts)
        {
            var kept = basis * basis.Transpose() * Matrix.Build.DenseOfArray(volts);
            kept.Transpose().AsColumnMajorArray().CopyTo(volts.AsSpan<double>());
        }
    }

    [Fact]
    public void AShortBaselineStillWhitensNewNoise()
    {
        // 20 samples for 63 dimensions: the plain covariance cannot even be inverted.
        var recording = new DipoleSimulation
        {
            Dipoles = 0,
            SampleRate = 200,
            Duration = 2,
        }.Run();
        var options = new LocalizationOptions { Selection = new Selection { From = 0 } };
        var problem = new InverseProblem(recording, options, HostThreads.One);
        Assert.Equal(63, problem.Whitener.Rank);
        Assert.InRange(problem.Whitened.Energy() / (63 * 400), 0.8, 1.2);
    }

    [Fact]
    public void ACovarianceOfTheWrongScaleIsWarnedOf()
    {
        var recording = new DipoleSimulation { Dipoles = 0 }.Run();
        Assert.Empty(Warnings(spread: 5e-7));
        Assert.Contains("whitened baseline", Assert.Single(Warnings(spread: 2e-6)), StringComparison.Ordinal);

        List<string> Warnings(double spread)
        {
            var noise = new NoiseCovariance(recording.Labels, (Dense.Identity(64) * spread * spread).ToArray());
            return new InverseProblem(recording, new LocalizationOptions { Noise = noise }, HostThreads.One).Warnings;
        }
    }
}
