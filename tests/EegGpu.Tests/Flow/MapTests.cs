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
        Run(
                "map",
                Save(
                    new WaveSimulation
                    {
                        ChannelCount = channels,
                        Duration = 0.08,
                        Noise = 0.2,
                    }.Run()
                ),
                "--method",
                method,
                "--size",
                75,
                "-o",
                In("map.h5")
            )
            .Succeeded();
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
        Close.Within(
            recording.Read(0, 1).Flatten(),
            Numbers(In("map.h5"), "maps/electrodes")
                .Chunk(2)
                .Select(place => frames[(int)((1 - place[1]) * 500.5) * 1001 + (int)((1 + place[0]) * 500.5)]),
            2e-7
        );
    }

    [Fact]
    public void ASparsePictureIsRecoveredExactly()
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var (layout, random) = (new FrameLayout(40), new Random(1));
        var waves = Enumerable
            .Range(0, 12)
            .Select(_ => (Down: random.Next(40), Across: random.Next(40), Size: 40 * random.NextDouble() - 20))
            .ToArray();
        float[] picture = layout.Fill(
            (row, column) =>
                (float)
                    waves.Sum(wave =>
                        wave.Size
                        * double.CosPi(wave.Down * (row + 0.5) / 40)
                        * double.CosPi(wave.Across * (column + 0.5) / 40)
                    )
        );
        float[] found = workspace.Download(
            new SparseRecovery(workspace, layout, 0.2, 1000, 1).Recover(
                workspace.Upload<float>(picture).Skip(layout.Origin)
            ),
            layout.Items
        );
        int[] pixels = [.. Enumerable.Range(0, layout.Items).Where(i => i % layout.Stride < 40)];
        Close.Within(
            pixels.Select(i => (double)picture[layout.Origin + i]),
            pixels.Select(i => (double)found[i]),
            1e-3
        );
    }

    [Fact]
    public void SparseRecoveryReportsItsTrueError()
    {
        string input = Save(new WaveSimulation { Duration = 0.008 }.Run());
        Run("map", input, "--size", 64, "-o", In("full.h5")).Succeeded();
        Run("map", input, "--size", 64, "--method", "sparse", "-o", In("sparse.h5")).Succeeded();
        IEnumerable<double> First(string file) => Numbers(In(file), "maps/frames").Take(64 * 64).Where(double.IsFinite);
        Assert.Equal(
            Close.RelativeError(First("full.h5"), First("sparse.h5")),
            Numbers(In("sparse.h5"), "maps/error")[0],
            1e-5
        );
    }

    [Fact]
    public void BadInputNamesItsRemedy()
    {
        var wave = new WaveSimulation().Run();
        AssertRefused(["map", Save(wave), "--channels", "Cz,Fz,C3", "-o", In("a.h5")], "at least 4", "--electrodes");
        AssertRefused(
            [
                "map",
                Save(wave with { Channels = [wave.Channels[1] with { Label = "twin" }, .. wave.Channels.Skip(1)] }),
                "-o",
                In("a.h5"),
            ],
            "twin",
            "same place"
        );
        AssertRefused(["flow", Save(wave), "--to", 0], "two frames");
        AssertRefused(["flow", Save(wave), "--size", 32, "--block", 40], "larger than the map");
        AssertRefused(
            [
                "flow",
                Save(wave with { Events = [new(0.2, "go")] }),
                "--event",
                "go",
                "--to",
                0.1,
                "--response",
                "press",
            ],
            "'press'",
            "never occurs"
        );
        AssertRefused(["flow", Save(wave), "--average", In("recording.h5")], "flow --event");
    }
}
