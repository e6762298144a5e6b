using EegGpu.Formats;
using EegGpu.Formats.Mri;

namespace EegGpu.Tests.Anatomy;

/// <summary>MNI coordinates, regions and volumes.</summary>
public sealed class PlaceTests : Scratch
{
    private static readonly object[] Window = ["--from", 0.08, "--to", 0.11, "--particles", 500];

    [SkippableFact]
    public void TheLeftVisualSourceIsOccipitalAndMneAndNibabelAgreeOnItsPlace()
    {
        string transform = Needs.Recording("fif/sample-trans.fif");
        var outcome = Run([
                "localize",
                Needs.Recording("hdf5/left-visual.h5"),
                .. Window,
                "--head",
                Needs.Recording("subjects/sample"),
                "--trans",
                transform,
                "--atlas",
                Needs.Template("aal.nii.gz"),
                "--nifti",
                In("sources.nii.gz"),
                "-o",
                In("sources.h5"),
            ])
            .Succeeded();

        var strongest = Numbers(In("sources.h5"), "sources/positions").ToPoints()[0];
        Assert.InRange(strongest.DistanceTo(new Point3(0.015, -0.059, 0.067)), 0, 0.015);
        Assert.Matches("(Occipital_[A-Za-z]+|Calcarine|Lingual|Cuneus)_R", outcome.Out);
        Python(
            """
            import mne, nibabel
            subjects, transform, atlas = args
            result = h5py.File('sources.h5')
            def in_mni(positions):
                return mne.head_to_mni(positions, 'sample', mne.read_trans(transform), subjects_dir=subjects)
            theirs = in_mni(result['sources/positions'][()])
            assert_allclose(result['sources/mni'][()] * 1000, theirs, atol=0.01)
            tracks = result['filter/tracks'][()].reshape(-1, 3)
            assert np.isfinite(tracks).any()
            assert_allclose(result['filter/tracks_mni'][()].reshape(-1, 3) * 1000, in_mni(tracks), atol=0.01)

            volume = nibabel.load('sources.nii.gz')
            assert volume.header['sform_code'] == 4 and volume.header.get_xyzt_units()[0] == 'mm'
            assert_allclose(volume.get_qform(), volume.get_sform(), atol=1e-4)
            chances = volume.get_fdata()
            places = nibabel.affines.apply_affine(volume.affine, np.argwhere(chances > 0))
            chances = chances[chances > 0]
            assert abs(chances.sum() - result['sources/probability'][()].sum()) < 0.02
            is_near = np.linalg.norm(places - theirs[0], axis=1) < 40
            places, chances = places[is_near], chances[is_near]
            assert np.linalg.norm(np.average(places, weights=chances, axis=0) - theirs[0]) < 3

            labels = nibabel.load(atlas)
            voxels = np.rint(nibabel.affines.apply_affine(np.linalg.inv(labels.affine), places)).astype(int)
            found = np.asarray(labels.dataobj)[tuple(np.clip(voxels, 0, np.array(labels.shape) - 1).T)]
            numbers = {line.split()[1]: int(line.split()[0]) for line in open(atlas[:-2] + 'txt') if line.strip()}
            is_first = result['regions/source'][()] == 0
            names, shares = result['regions/names'].asstr()[()][is_first], result['regions/shares'][()][is_first]
            assert names[0].startswith('Occipital') and result['sources/regions'].asstr()[0] == names[0]
            assert_allclose(shares, [chances[found == numbers[name]].sum() for name in names], atol=0.003)
            """,
            Needs.Recording("subjects"),
            transform,
            Needs.Template("aal.nii.gz")
        );
    }

    [SkippableFact]
    public void AForwardFileCarriesItsTransformToTheMri()
    {
        string forward = Needs.Recording("fif/sample-eeg-volume-fwd.fif");
        string subject = Needs.Recording("subjects/sample");
        Run([
                "localize",
                Needs.Recording("hdf5/left-visual.h5"),
                .. Window,
                "--head",
                forward,
                "--subject",
                subject,
                "-o",
                In("sources.h5"),
            ])
            .Succeeded();
        Python(
            """
            import mne
            result = h5py.File('sources.h5')
            transform = mne.read_forward_solution(args[0])['mri_head_t']
            theirs = mne.head_to_mni(result['sources/positions'][()], 'sample', transform, subjects_dir=args[1])
            assert_allclose(result['sources/mni'][()] * 1000, theirs, atol=0.01)
            assert result['anatomy'].attrs['mni_basis'] == 'subject'
            assert 'Right' in result['sources/regions'].asstr()[0]
            """,
            forward,
            Needs.Recording("subjects")
        );
    }

    [SkippableFact]
    public void VolumesOfEveryKindLieWhereNibabelPutsThem()
    {
        string[] names = Python(
                """
                import nibabel as nb
                from scipy.spatial.transform import Rotation
                data = np.zeros((9, 12, 7))
                data[2, 8, 5] = 100
                turn = Rotation.from_rotvec([0.3, -2, 0.7]).as_matrix() @ np.diag([-2, 1.5, 3])
                affine = nb.affines.from_matvec(turn, [10, -20, 30])
                np.savetxt('place.txt', nb.affines.apply_affine(affine, [2, 8, 5]) / 1000)
                quaternion = nb.Nifti1Image(data.astype('u1'), None)
                quaternion.set_qform(affine, code=1)
                scaled = nb.Nifti1Image(data, affine)
                scaled.set_data_dtype('i2')
                images = {
                    'plain.nii': nb.Nifti1Image(data.astype('f4'), affine),
                    'second.nii.gz': nb.Nifti2Image(data, affine),
                    'big.nii': nb.Nifti1Image(data.astype('>i4'), affine, nb.Nifti1Header(endianness='>')),
                    'pair.hdr': nb.Nifti1Pair(data.astype('u2'), affine),
                    'quaternion.nii': quaternion,
                    'scaled.nii': scaled,
                    'four.nii': nb.Nifti1Image(data[..., None], affine),
                    'packed.mgz': nb.MGHImage(data.astype('u1'), affine),
                    'plain.mgh': nb.MGHImage(data.astype('f4'), affine),
                }
                for name, image in images.items():
                    nb.save(image, name)
                print(*images, end='')
                """
            )
            .Split(' ');
        var place = File.ReadLines(In("place.txt")).Select(double.Parse).ToArray().ToPoints()[0];

        Assert.Equal(9, names.Length);
        Assert.All(names, name =>
        {
            var volume = VolumeFile.Read(In(name));
            int brightest = Array.IndexOf(volume.Values, volume.Values.Max());
            Assert.Equal(100, volume.Values[brightest], 0.01);
            Assert.InRange(volume.CentreOf(brightest).DistanceTo(place), 0, 1e-6);
        });
    }

    [Theory]
    [InlineData("1 Left_side 2001\r\n2 Right_side 2002\r\n", "Left_side")]
    [InlineData(
        "# number name r g b a\n0 Unknown 0 0 0 0\n1  Left-side  7 8 9 0\n2  Right-side  1 2 3 0\n",
        "Left-side"
    )]
    [InlineData("index\tabbreviation\tname\n1\tL\tLeft side\n2\tR\tRight side\n", "Left side")]
    [InlineData("ROI Label,ROI Name\n1,\"Left, all of it\"\n2,Right\n", "Left, all of it")]
    [InlineData("Left side\nRight side\n", "Left side")]
    [InlineData(
        "<atlas><data><label index=\"1\">Left &amp; more</label><label index=\"2\">R</label></data></atlas>",
        "Left & more"
    )]
    public void EveryUsualTableNamesItsRegions(string table, string left)
    {
        string volume = TestSubject.WriteVolume(In("sides.nii"), place => place.X < 0 ? 1 : 2);
        var atlas = AnatomyFile.ReadAtlas(volume, Write("names.txt", table));
        Assert.Equal(left, atlas.Names[1]);
        Assert.Empty(atlas.Warnings);
    }

    [Fact]
    public void WithTheSphereTheSideIsRightAndTheCoordinatesAreMarkedApproximate()
    {
        string recording = SimulateOneDipole();
        string atlas = WriteSides();

        var outcome = Run("localize", recording, "--particles", 200, "--atlas", atlas, "--json", "-o", In("out.h5"))
            .Succeeded();

        double across = Numbers(recording, "truth/positions")[0];
        Assert.True(Math.Abs(across) > 0.02, "The case needs a dipole that is clearly on one side.");
        Assert.Equal(across, Numbers(In("out.h5"), "sources/mni")[0], 0.015);
        Assert.Equal(across < 0 ? "Left" : "Right", (string)outcome.Json["sources"]![0]!["regions"]![0]!["name"]!);
        Assert.Contains("Approximate MNI", Run("localize", recording, "--particles", 1).Out, StringComparison.Ordinal);
    }

    [Fact]
    public void ASubjectGivesTheSameSourcesInOneGoAsThroughItsHead()
    {
        string recording = SimulateOneDipole();
        string subject = new TestSubject(In("subject")).Folder;
        object[] grid = ["--grid-spacing", 0.015];
        Run(["head", subject, "--recording", recording, .. grid, "-o", In("head.h5")]).Succeeded();
        Run(["localize", recording, "--head", In("head.h5"), "--particles", 50, "-o", In("two.h5")]).Succeeded();
        Run(["localize", recording, "--head", subject, .. grid, "--particles", 50, "-o", In("one.h5")]).Succeeded();

        Assert.NotEmpty(Numbers(In("one.h5"), "sources/mni"));
        Assert.Equal(Numbers(In("two.h5"), "sources/mni"), Numbers(In("one.h5"), "sources/mni"));
        Run("report", In("head.h5"), In("one.h5"), "-o", In("report.html")).Succeeded();
    }

    [Fact]
    public void AStudyIsOutOfDateWhenItsAnatomyChanges()
    {
        SimulateOneDipole();
        WriteSides();
        var subject = new TestSubject(In("subject"));
        string study = Write(
            "study.toml",
            "inputs = [\"recording.h5\"]\n[[steps]]\ncommand = \"localize\"\nparticles = 10\ngrid-spacing = 0.02\n"
                + "head = [\"subject\", \"sphere\"]\natlas = \"sides.nii\"\nnifti = \"sources.nii\"\n"
        );
        int Remade(Action change)
        {
            DateTime[] Times() =>
                [
                    .. Directory
                        .GetFiles(In("results"), "*.h5", SearchOption.AllDirectories)
                        .Select(File.GetLastWriteTimeUtc),
                ];
            var before = Times();
            change();
            Run("batch", study).Succeeded();
            return Times().Except(before).Count();
        }

        Run("batch", study).Succeeded();
        Assert.Equal(0, Remade(() => { }));
        Assert.Equal(1, Remade(() => subject.Write(2, subject.Shells[2].Moved(Affine.Scaling(1.01)))));
        Assert.Equal(2, Remade(() => Write("sides.txt", "1 Port\n2 Starboard\n")));
    }

    [Fact]
    public void TheEnvironmentNamesAnAtlasForAllRuns()
    {
        object[] localize = ["localize", SimulateOneDipole(), "--particles", 1, "--grid-spacing", 0.02];
        (string, string) standing = ("EEGGPU_ATLAS", WriteSides());
        Assert.Matches("Left|Right", Finish(Spawn(localize, standing)).Succeeded().Out);
        Assert.DoesNotMatch("Left|Right", Finish(Spawn([.. localize, "--atlas", "none"], standing)).Succeeded().Out);
        Assert.Contains(
            "EEGGPU_ATLAS",
            Finish(Spawn(localize, ("EEGGPU_ATLAS", "gone.nii"))).Error,
            StringComparison.Ordinal
        );
    }

    private string WriteSides()
    {
        Write("sides.txt", "1 Left\n2 Right\n");
        return TestSubject.WriteVolume(In("sides.nii"), place => place.X < 0 ? 1 : 2);
    }

    private string SimulateOneDipole()
    {
        Run(
                "simulate",
                "dipoles",
                "--dipoles",
                1,
                "--channel-count",
                32,
                "--sfreq",
                100,
                "--seed",
                3,
                "-o",
                In("recording.h5")
            )
            .Succeeded();
        return In("recording.h5");
    }
}
