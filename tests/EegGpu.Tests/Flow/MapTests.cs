using EegGpu.Maps;
using EegGpu.Simulation;

namespace EegGpu.Tests.Flow;

public sealed class MapTests : Scratch
{
    [SkippableTheory]
    [InlineData("biharmonic", 64)]
    [InlineData("biharmonic", 256)]
    [InlineData("spherical", 64)]
    public void TheSplinesMatchNumPyAndMne(string method, int channels)
    {
        var simulation = new WaveSimulation
        {
            ChannelCount = channels,
            Duration = 0.08,
            Noise = 0.2,
        };
        Run("map", Save(simulation.Run()), "--method", method, "--size", 75, "-o", In("map.h5")).Succeeded();
        Python(
            """
            from mne.channels.interpolation import _make_interpolation_matrix
            maps, recording = h5py.File('map.h5')['maps'], h5py.File('recording.h5')['recording']
            unit = (recording['positions'][()] - [0, 0, 0.04]) / 0.09
            edge = maps.attrs['edge_angle'].item()
            axis = (2 * np.arange(75) + 1) / 75 - 1
            pixels = (axis[None] - 1j * axis[:, None]).ravel()
            if args[0] == 'spherical':
                flat = np.sin(abs(pixels) * edge) * np.exp(1j * np.angle(pixels))
                weights = _make_interpolation_matrix(unit, np.c_[flat.real, flat.imag, np.cos(abs(pixels) * edge)])
            else:
                places = np.arccos(unit[:, 2].clip(-1, 1)) / edge * np.exp(1j * np.arctan2(unit[:, 1], unit[:, 0]))
                green = lambda a: (r := abs(a[:, None] - places)) ** 2 * (np.log(r + 1e-300) - 1)
                weights = green(pixels) @ np.linalg.inv(green(places))
            expected = np.where(abs(pixels) <= 1, (weights @ recording['data'][()]).T, np.nan)
            assert_allclose(maps['frames'][()].reshape(20, -1), expected, atol=2e-9)
            """,
            method
        );
    }

    [Fact]
    public void TheBiharmonicMapPassesThroughItsElectrodes()
    {
        using var recording = new WaveSimulation { Duration = 0.008, Noise = 0.05 }.Run();
        Run("map", Save(recording), "--size", 1001, "-o", In("map.h5")).Succeeded();
        double[] frames = Numbers(In("map.h5"), "maps/frames");
        var places = Numbers(In("map.h5"), "maps/electrodes").Chunk(2);
        Close.Within(recording.Read(0, 1).Flatten(), places.Select(PixelAt), 2e-7);

        double PixelAt(double[] place)
        {
            int row = (int)((1 - place[1]) * 500.5);
            int column = (int)((1 + place[0]) * 500.5);
            return frames[row * 1001 + column];
        }
    }

    [Fact]
    public void ASparsePictureIsRecoveredExactly()
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var layout = new FrameLayout(40);
        float[] picture = TwelveCosines(layout);
        var recovery = new SparseRecovery(workspace, layout, fraction: 0.2, iterations: 1000, seed: 1);

        var frame = workspace.Upload<float>(picture).Skip(layout.Origin);
        float[] found = workspace.Download(recovery.Recover(frame), layout.Items);

        int[] pixels = [.. Enumerable.Range(0, layout.Items).Where(i => i % layout.Stride < layout.Size)];
        var expected = pixels.Select(i => (double)picture[layout.Origin + i]);
        Close.Within(expected, pixels.Select(i => (double)found[i]), 1e-3);
    }

    [Fact]
    public void SparseRecoveryReportsItsTrueError()
    {
        string input = Save(new WaveSimulation { Duration = 0.008 }.Run());
        Run("map", input, "--size", 64, "-o", In("full.h5")).Succeeded();
        Run("map", input, "--size", 64, "--method", "sparse", "-o", In("sparse.h5")).Succeeded();

        double trueError = Close.RelativeError(FirstFrame("full.h5"), FirstFrame("sparse.h5"));
        Assert.Equal(trueError, Numbers(In("sparse.h5"), "maps/error")[0], 1e-5);

        IEnumerable<double> FirstFrame(string file) =>
            Numbers(In(file), "maps/frames").Take(64 * 64).Where(double.IsFinite);
    }

    [Fact]
    public void BadInputNamesItsRemedy()
    {
        var wave = new WaveSimulation().Run();
        var withTwin = wave with { Channels = [wave.Channels[1] with { Label = "twin" }, .. wave.Channels.Skip(1)] };
        var unanswered = wave with { Events = [new(0.2, "go")] };

        AssertRefused(["map", Save(wave), "--channels", "Cz,Fz,C3", "-o", In("a.h5")], "at least 4", "--electrodes");
        AssertRefused(["map", Save(withTwin), "-o", In("a.h5")], "twin", "same place");
        AssertRefused(["flow", Save(wave), "--to", 0], "two frames");
        AssertRefused(["flow", Save(wave), "--size", 32, "--block", 40], "larger than the map");
        AssertRefused(
            ["flow", Save(unanswered), "--event", "go", "--to", 0.1, "--response", "press"],
            "'press'",
            "never occurs"
        );
        AssertRefused(["flow", Save(wave), "--average", In("recording.h5")], "flow --event");
    }

    /// <summary>A picture whose DCT has at most twelve terms.</summary>
    private static float[] TwelveCosines(FrameLayout layout)
    {
        var random = new Random(1);
        int size = layout.Size;
        var waves = new (int Down, int Across, double Amplitude)[12];
        for (int i = 0; i < waves.Length; i++)
            waves[i] = (random.Next(size), random.Next(size), 40 * random.NextDouble() - 20);
        return layout.Fill(Level);

        float Level(int row, int column) =>
            (float)waves.Sum(wave => wave.Amplitude * Cosine(wave.Down, row) * Cosine(wave.Across, column));
        double Cosine(int wave, int pixel) => double.CosPi(wave * (pixel + 0.5) / size);
    }
}
