using CsCheck;
using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Simulation;

namespace EegGpu.Tests.Anatomy;

public class BoundaryElementTests : Scratch
{
    [Fact]
    public void OnNestedSpheresTheFieldIsThatOfTheSeries()
    {
        var coarse = ErrorsOnSpheres(levels: 3);
        var fine = ErrorsOnSpheres(levels: 4);

        // Collocation leaves the field about 2% too weak on this mesh, and a quarter of that on each finer one.
        Assert.InRange(fine.Select(error => error.OfShape).Median(), 0, 0.01);
        Assert.InRange(fine.Select(error => error.OfShape).Quantile(0.95), 0, 0.02);
        double whole = fine.Select(error => error.Whole).Median();
        Assert.InRange(whole, 0, 0.025);
        Assert.InRange(coarse.Select(error => error.Whole).Median() / whole, 3, 5);
    }

    [SkippableFact]
    public void OnARealHeadTheFieldIsMnes()
    {
        Needs.Time();
        string surfaces = Needs.Recording("subjects/sample/bem/sample-1280-1280-1280-bem.fif");
        string transform = Needs.Recording("fif/sample-trans.fif");
        string recording = Needs.Recording("fif/test-ave.fif.gz");
        Run(
                "head",
                surfaces,
                "--recording",
                recording,
                "--trans",
                transform,
                "--grid-spacing",
                0.015,
                "-o",
                In("head.h5")
            )
            .Succeeded();
        Python(
            """
            import mne
            surfaces, transform, recording = args
            head = h5py.File('head.h5')['head']
            info = mne.io.read_info(recording)
            info = mne.pick_info(info, mne.pick_types(info, meg=False, eeg=True, exclude=[]))
            assert info.ch_names == list(head['channels'].asstr())
            to_mri, _ = mne.transforms._get_trans(transform, 'head', 'mri')
            points = mne.transforms.apply_trans(to_mri, head['points'][()])
            space = mne.setup_volume_source_space(pos={'rr': points, 'nn': np.tile([0., 0, 1], (len(points), 1))})
            model = mne.make_bem_solution(mne.read_bem_surfaces(surfaces))
            theirs = mne.make_forward_solution(info, transform, space, model, meg=False)['sol']['data']
            theirs, ours = theirs.T.reshape(len(points), 3, -1), head['leadfield'][()]
            theirs, ours = (field - field.mean(axis=2, keepdims=True) for field in (theirs, ours))
            errors = np.linalg.norm(ours - theirs, axis=(1, 2)) / np.linalg.norm(theirs, axis=(1, 2))
            assert np.median(errors) < 0.002 and errors.max() < 0.02, (np.median(errors), errors.max())
            """,
            surfaces,
            transform,
            recording
        );
    }

    [Fact]
    public void ASystemOfAnySizeIsSolvedAsInFloat64() =>
        Gen.Select(Gen.Int[1, 420], Gen.Int[1, 70], Gen.Int)
            .Sample(
                (size, sides, seed) =>
                {
                    var random = new HostRandom(seed);
                    double Entry(int row, int column) => random.Normal() / Math.Sqrt(size) + (row == column ? 4 : 0);
                    var matrix = Matrix.Build.Dense(size, size, Entry);
                    var right = Matrix.Build.Dense(sides, size, (_, _) => random.Normal());
                    using var device = Device.Open("cpu");
                    using var workspace = new Workspace(device);
                    var system = new LinearSystem(workspace, size, sides);
                    var values = new float[system.Padded * system.Stride];
                    for (int row = size; row < system.Padded; row++)
                        values[row * system.Stride + row] = 1;
                    foreach (var (row, column, value) in matrix.EnumerateIndexed())
                        values[row * system.Stride + column] = (float)value;
                    device.Upload<float>(values, system.Values);

                    var solved = system.Solve(right, report: _ => { });

                    Assert.InRange(
                        Close.RelativeError(right.Enumerate(), solved.TransposeAndMultiply(matrix).Enumerate()),
                        0,
                        1e-5
                    );
                },
                seed: "0N0XIzNsQ0O2",
                iter: 8,
                threads: 1
            );

    [Fact]
    public void ASplitSurfaceIsMadeCoarserWhateverTheOrderOfItsVertices()
    {
        var fine = Subdivision.Of(Sphere.Standard, levels: 5);
        int[] numbers = [.. Enumerable.Range(0, fine.Vertices.Length)];
        new Random(1).Shuffle(numbers);
        var shuffled = new Mesh(
            [.. fine.Vertices.Zip(numbers).OrderBy(pair => pair.Second).Select(pair => pair.First)],
            [.. fine.Triangles.Select(triangle => triangle.Renumbered(numbers))]
        );

        var coarse = Subdivision.Coarsen(shuffled, mostTriangles: 5000);

        var expected = Subdivision.Of(Sphere.Standard, levels: 3);
        Assert.Equal(expected.Vertices.ToHashSet(), [.. coarse.Vertices]);
        Assert.Equal(expected.Volume, coarse.Volume, 1e-12);
    }

    /// <summary>For each point of the sphere's own grid, against the average reference.</summary>
    private static (double Whole, double OfShape)[] ErrorsOnSpheres(int levels)
    {
        var cap = new SimulatedCap(64);
        Point3[] points = [.. cap.Head.Points.Where((_, i) => i % 17 == 0)];
        Mesh[] shells = TestSubject.ShellsOf(levels);
        using var device = Device.Open("cpu");
        var model = new BoundaryElements(device, shells, [0.33, 0.0042, 0.33]);
        var transfer = model.Transfer([.. cap.Positions.Select(new SurfaceSearch(shells[^1]).Nearest)], _ => { });
        var ours = model.Gains(transfer, points, _ => { }).Cast<float>().Select(gain => (double)gain);

        static IEnumerable<double> Shape(double[] field) =>
            field.Select(volts => volts / Math.Sqrt(field.Sum(value => value * value)));
        static (double, double) Errors(double[] exact, double[] found) =>
            (Close.RelativeError(exact, found), Close.RelativeError(Shape(exact), Shape(found)));
        static IEnumerable<double[]> OfEachPoint(IEnumerable<double> gains) =>
            gains.Chunk(64).SelectMany(field => field.Select(volts => volts - field.Average())).Chunk(3 * 64);
        return [.. OfEachPoint(cap.Head.GainsAt(points).AsColumnMajorArray()).Zip(OfEachPoint(ours), Errors)];
    }
}
