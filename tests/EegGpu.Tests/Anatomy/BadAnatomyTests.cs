using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.Simulation;

namespace EegGpu.Tests.Anatomy;

/// <summary>What can be mended gives the same head with a warning, and the rest is refused by name.</summary>
public sealed class BadAnatomyTests : Scratch
{
    private readonly TestSubject subject;
    private readonly string recording;

    public BadAnatomyTests()
    {
        subject = new TestSubject(In("subject"));
        using var simulated = new DipoleSimulation
        {
            Dipoles = 1,
            ChannelCount = 32,
            SampleRate = 100,
        }.Run();
        recording = Save(simulated);
    }

    private Mesh Skull => subject.Shells[1];

    [Fact]
    public void ASurfaceThatFacesInwardIsTurned() =>
        AssertMended("faced inward", () =>
            subject.Write(1, Skull with { Triangles = [.. Skull.Triangles.Select(triangle => triangle.Reversed)] })
        );

    [Fact]
    public void SoAreSomeOfItsTriangles() =>
        AssertMended("1 triangle", () =>
            subject.Write(1, Skull with { Triangles = [Skull.Triangles[0].Reversed, .. Skull.Triangles[1..]] })
        );

    [Theory]
    [InlineData(1, "metres")]
    [InlineData(0.01, "centimetres")]
    public void AnotherUnitIsRecognized(double unit, string name) =>
        AssertMended($"read as {name}", () => subject.Write(1, Skull, unit));

    [Fact]
    public void SurfacesInTheWrongOrderAreSorted() => AssertMended("wrong order", () =>
        {
            subject.Write(0, subject.Shells[2]);
            subject.Write(2, subject.Shells[0]);
        });

    [Fact]
    public void AnOpenSurfaceIsRefused()
    {
        subject.Write(1, Skull with { Triangles = Skull.Triangles[1..] });
        AssertRefused(Head(), "outer_skull.surf is open", "watershed_bem");
    }

    [Theory]
    [InlineData(0.9, "inner_skull.surf touches or crosses outer_skull.surf")]
    [InlineData(1.2, "outer_skull.surf touches or crosses outer_skin.surf")]
    public void SurfacesThatCrossAreRefused(double stretch, string fault)
    {
        var centre = Sphere.Standard.Centre;
        var moved = centre + (Skull.Vertices[0] - centre) * stretch;
        subject.Write(1, Skull with { Vertices = [moved, .. Skull.Vertices[1..]] });
        AssertRefused(Head(), fault);
    }

    [Fact]
    public void ASurfaceThatCrossesItselfIsRefused()
    {
        var inner = subject.Shells[0];
        var beyond = Sphere.Standard.Centre * 2.1 - inner.Vertices[0] * 1.1 + new Point3(0.003, 0.002, 0.001);
        subject.Write(0, inner with { Vertices = [beyond, .. inner.Vertices[1..]] });
        AssertRefused(Head(), "inner_skull.surf", "crosses");
    }

    [Fact]
    public void OneLayerIsTooFew()
    {
        File.Delete(subject.PathOf(1));
        File.Delete(subject.PathOf(2));
        AssertRefused(Head(), "fewer than the three layers", "outer_skull.surf");
    }

    [Fact]
    public void ACutOffSurfaceIsRefused()
    {
        File.WriteAllBytes(subject.PathOf(2), File.ReadAllBytes(subject.PathOf(2))[..^5]);
        AssertRefused(Head(), "outer_skin.surf");
    }

    [Fact]
    public void TheFolderOfAllSubjectsPointsToOne() =>
        AssertRefused(["head", Folder, "--recording", recording, "-o", In("head.h5")], "such as", subject.Folder);

    [Fact]
    public void AnElectrodeFarFromTheScalpIsLeftOutByName()
    {
        using var whole = EegGpu.Formats.RecordingFile.Open(recording);
        var channels = whole.Channels.Select(channel =>
            channel.Label == "Cz" ? channel with { Position = channel.Position + new Point3(0, 0, 0.04) } : channel
        );
        string stray = Save(whole with { Channels = [.. channels] }, "stray.h5");

        var outcome = Run([.. Head(stray), "--json"]).Succeeded();

        Assert.Equal(31, (int)outcome.Json["channels"]!);
        Assert.Contains("far from the scalp: Cz", $"{outcome.Json["warnings"]}", StringComparison.Ordinal);
    }

    [Fact]
    public void ACapThatCannotFitIsRefused()
    {
        for (int layer = 0; layer < 3; layer++)
            subject.Write(layer, subject.Shells[layer].Moved(Affine.Scaling(0.45)));
        AssertRefused([.. Head(), "--align", "rigid"], "from the scalp", "belong together");
    }

    [Theory]
    [InlineData("atlas.nii")]
    [InlineData("atlas.nii.gz")]
    public void ACutOffVolumeIsRefused(string name)
    {
        string atlas = TestSubject.WriteVolume(In(name), place => place.X > 0 ? 1 : 2);
        byte[] bytes = File.ReadAllBytes(atlas);
        File.WriteAllBytes(atlas, bytes[..(bytes.Length * 3 / 4)]);
        AssertRefused(["localize", recording, "--atlas", atlas], name, "cut off");
    }

    [Fact]
    public void AHugeVolumeIsRefusedBeforeItIsRead()
    {
        string atlas = TestSubject.WriteVolume(In("atlas.nii"), _ => 1);
        byte[] bytes = File.ReadAllBytes(atlas);
        bytes[43] = bytes[45] = bytes[47] = 0x70;
        File.WriteAllBytes(atlas, bytes);
        AssertRefused(["localize", recording, "--atlas", atlas], "above the limit", "Resample");
    }

    [Fact]
    public void AnImageIsNoAtlas() =>
        AssertRefused(
            ["localize", recording, "--atlas", TestSubject.WriteVolume(In("t1.nii"), place => (float)place.Length)],
            "not a labelled volume"
        );

    [SkippableFact]
    public void AReversedTransformIsInvertedAndAnotherHeadsIsRefused()
    {
        string given = Needs.Recording("fif/sample-trans.fif");
        Python(
            """
            import mne
            given = mne.read_trans(args[0])
            def save(name, matrix):
                mne.write_trans(name, mne.Transform(given['from'], given['to'], matrix))
            save('reversed-trans.fif', np.linalg.inv(given['trans']))
            other = mne.transforms.translation(0, 0.01, 0.015) @ given['trans']
            save('near-trans.fif', other)
            save('other-trans.fif', mne.transforms.translation(0.015, 0.02, 0) @ other)
            mne.write_trans('inverse-trans.fif', mne.transforms.invert_transform(given))
            """,
            given
        );
        object[] Placed(string transform) =>
            [
                "head",
                Needs.Recording("subjects/sample"),
                "--recording",
                Needs.Recording("hdf5/left-visual.h5"),
                "--trans",
                transform,
                "--triangles",
                1280,
                "--grid-spacing",
                0.03,
                "-o",
                In("head.h5"),
                "--overwrite",
            ];

        AssertRefused(Placed(In("other-trans.fif")), "another subject", "--trans");
        Assert.Contains("another subject", Run(Placed(In("near-trans.fif"))).Error, StringComparison.Ordinal);
        Assert.DoesNotContain("transform", Run(Placed(given)).Succeeded().Error, StringComparison.Ordinal);
        double[] electrodes = Numbers(In("head.h5"), "head/electrodes");
        Assert.DoesNotContain(
            "wrong way",
            Run(Placed(In("inverse-trans.fif"))).Succeeded().Error,
            StringComparison.Ordinal
        );
        Close.Within(electrodes, Numbers(In("head.h5"), "head/electrodes"), 1e-6);
        Assert.Contains("wrong way", Run(Placed(In("reversed-trans.fif"))).Succeeded().Error, StringComparison.Ordinal);
        Close.Within(electrodes, Numbers(In("head.h5"), "head/electrodes"), 1e-6);
    }

    private object[] Head(string? electrodes = null) =>
        [
            "head",
            subject.Folder,
            "--recording",
            electrodes ?? recording,
            "--grid-spacing",
            0.031,
            "-o",
            In("head.h5"),
            "--overwrite",
        ];

    private void AssertMended(string warning, Action spoil)
    {
        Assert.DoesNotContain(warning, Run(Head()).Succeeded().Error, StringComparison.Ordinal);
        double[] sound = Numbers(In("head.h5"), "head/leadfield");

        spoil();

        Assert.Contains(warning, Run(Head()).Succeeded().Error, StringComparison.Ordinal);
        Assert.InRange(Close.RelativeError(sound, Numbers(In("head.h5"), "head/leadfield")), 0, 1e-3);
    }
}
