using System.Text.Json;
using CsCheck;
using EegGpu.Kernels;
using EegGpu.Maps;
using EegGpu.Surfaces;

namespace EegGpu.Tests.Surfaces;

public sealed class NurbsTests : Scratch
{
    private static readonly Point3[] Axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    [Fact]
    public void RationalWeightsGiveAnExactSphereThatRefinementLeavesUnchanged() =>
        Gen.Select(Gen.Int[1, 5], Gen.Double[0.2, 2], Gen.Double[0, 1], Gen.Double[0, 1])
            .Sample(
                (refinement, reach, u, v) =>
                {
                    using var device = Device.Open("cpu", 1);
                    using var workspace = new Workspace(device);
                    var net = ControlNet.Sphere(Axes, reach, 1).Refine(refinement);
                    var found = new NurbsFitter(workspace, net, [default], [1], new(), 1).Evaluate([
                        new(u * net.Spans, v * net.Spans),
                    ])[0];
                    double x = reach * (2 * u - 1),
                        y = reach * (2 * v - 1);
                    Assert.InRange(
                        found.DistanceTo(new Point3(2 * x, 2 * y, 1 - x * x - y * y) / (1 + x * x + y * y)),
                        0,
                        2e-6
                    );
                },
                seed: "0000000000aa",
                iter: 50,
                threads: 1
            );

    [SkippableFact]
    public void BasesAndTheSolverMatchSciPyAndTheObjectiveNeverRises()
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var (net, random) = (ControlNet.Sphere(Axes, 1.2, 5).Refine(3), new Random(1));
        PlanePoint[] start =
        [
            new(0, 0),
            new(8, 8),
            .. Enumerable.Range(0, 158).Select(_ => new PlanePoint(8 * random.NextDouble(), 8 * random.NextDouble())),
        ];
        double[] weights = [.. start.Select(_ => 0.3 + random.NextDouble())];
        var fitter = new NurbsFitter(workspace, net, start, weights, new() { BoundarySmoothness = 0.5 }, 1);
        fitter
            .Evaluate(start)
            .Select(point => ControlNet.ToQuad(point * (0.9 + 0.2 * random.NextDouble())))
            .ToArray()
            .CopyTo(fitter.Points.Targets, 0);
        static float[][] Rows(Quad[] quads) => [.. quads.Select(ControlNet.Numbers)];
        float[][] Arrays(Buffer<float> buffer, int count) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => workspace.Download(buffer.Skip(i * fitter.Points.Tied.Total), 160)),
            ];
        var steps = Enumerable
            .Range(1, 8)
            .Select(iterations =>
            {
                fitter.Fit(1, iterations);
                return new
                {
                    net = Rows(fitter.Net),
                    parameters = Arrays(fitter.Points.Tied.Parameters, 2),
                    bases = Arrays(fitter.Points.Tied.Bases, 9),
                };
            });
        Write(
            "fit.json",
            JsonSerializer.Serialize(
                new
                {
                    start = Rows(net.Quads),
                    points = Rows(fitter.Points.Targets[..160]),
                    weights,
                    steps,
                }
            )
        );
        Python(
            """
            from scipy.interpolate import BSpline
            fit = json.load(open('fit.json'))
            start, points, weights = np.array(fit['start']), np.array(fit['points'])[:, :3], np.array(fit['weights'])[:, None]
            edge, bend = np.diag([1] + [0] * 8 + [1]), np.pad(np.diff(np.eye(10), 2, axis=0), ((1, 1), (0, 0)))
            rough = 0.2 * (np.kron(bend, np.eye(10) - edge) + np.kron(np.eye(10) - edge, bend)) + 0.5 * (np.kron(bend, edge) + np.kron(edge, bend))
            objectives = []
            for step in fit['steps']:
                u, v = (BSpline.design_matrix(part, np.arange(-2., 11).clip(0, 8), 2).toarray() for part in np.reshape(step['parameters'], (2, -1)))
                bases = (u[:, :, None] * v[:, None]).reshape(160, -1) * start[:, 3]
                bases /= bases.sum(axis=1, keepdims=True)
                ours = np.reshape(step['bases'], (9, -1)).T
                assert_allclose(ours.sum(axis=1), 1, atol=1e-6)
                assert_allclose(np.sort(ours), np.sort(bases)[:, -9:], atol=1e-6)
                design, wanted = np.r_[weights * bases, rough], np.r_[weights * (points - bases @ start[:, :3]), np.zeros((100, 3))]
                moved = np.array(step['net'])[:, :3] - start[:, :3]
                assert_allclose(moved, np.linalg.lstsq(design, wanted, rcond=None)[0], atol=1e-4)
                objectives.append(np.sum((design @ moved - wanted) ** 2))
            assert np.all(np.diff(objectives) < 0), objectives
            """
        );
    }

    [Fact]
    public void ThePhantomIsCloserThanItsNearestSamples()
    {
        var summary = Run("surface", "--phantom", "--refinement", 6, "-o", In("phantom.h5"), "--json").Succeeded().Json;
        Assert.True((double)summary["psnr"]! > (double)summary["nearest_psnr"]! + 1);
    }
}
