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
    public void RationalWeightsGiveAnExactSphereThatRefinementLeavesUnchanged()
    {
        var cases = Gen.Select(Gen.Int[1, 5], Gen.Double[0.2, 2], Gen.Double[0, 1], Gen.Double[0, 1]);
        cases.Sample(Check, seed: "0000000000aa", iter: 50, threads: 1);

        static void Check(int refinement, double reach, double u, double v)
        {
            using var device = Device.Open("cpu", 1);
            using var workspace = new Workspace(device);
            var net = ControlNet.Sphere(Axes, reach, radius: 1).Refine(refinement);
            var fitter = new NurbsFitter(workspace, net, parameters: [default], weights: [1], new(), batch: 1);
            var found = fitter.Evaluate([new(u * net.Spans, v * net.Spans)])[0];

            double x = reach * (2 * u - 1);
            double y = reach * (2 * v - 1);
            var expected = new Point3(2 * x, 2 * y, 1 - x * x - y * y) / (1 + x * x + y * y);
            Assert.InRange(found.DistanceTo(expected), 0, 2e-6);
        }
    }

    [SkippableFact]
    public void BasesAndTheSolverMatchSciPyAndTheObjectiveNeverRises()
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var net = ControlNet.Sphere(Axes, reach: 1.2, radius: 5).Refine(3);
        var random = new Random(1);
        PlanePoint Anywhere(int _) => new(8 * random.NextDouble(), 8 * random.NextDouble());
        PlanePoint[] start = [new(0, 0), new(8, 8), .. Enumerable.Range(0, 158).Select(Anywhere)];
        double[] weights = [.. start.Select(_ => 0.3 + random.NextDouble())];
        var fitter = new NurbsFitter(workspace, net, start, weights, new() { BoundarySmoothness = 0.5 }, batch: 1);
        fitter.Points.SetTargets(fitter.Evaluate(start).Select(point => point * (0.9 + 0.2 * random.NextDouble())));

        var points = Rows(fitter.Points.Targets[..start.Length]);
        var steps = Enumerable.Range(1, 8).Select(iterations => StateAfter(iterations, fitter, workspace));
        Write(
            "fit.json",
            JsonSerializer.Serialize(
                new
                {
                    start = Rows(net.Quads),
                    points,
                    weights,
                    steps,
                }
            )
        );
        Python(
            """
            from scipy.interpolate import BSpline
            fit = json.load(open('fit.json'))
            start = np.array(fit['start'])
            points = np.array(fit['points'])[:, :3]
            weights = np.array(fit['weights'])[:, None]
            edge = np.diag([1] + [0] * 8 + [1])
            inner = np.eye(10) - edge
            bend = np.pad(np.diff(np.eye(10), 2, axis=0), ((1, 1), (0, 0)))
            rough = 0.2 * (np.kron(bend, inner) + np.kron(inner, bend))
            rough += 0.5 * (np.kron(bend, edge) + np.kron(edge, bend))
            knots = np.arange(-2., 11).clip(0, 8)
            objectives = []
            for step in fit['steps']:
                parameters = np.reshape(step['parameters'], (2, -1))
                u, v = (BSpline.design_matrix(part, knots, 2).toarray() for part in parameters)
                bases = (u[:, :, None] * v[:, None]).reshape(160, -1) * start[:, 3]
                bases /= bases.sum(axis=1, keepdims=True)
                ours = np.reshape(step['bases'], (9, -1)).T
                assert_allclose(ours.sum(axis=1), 1, atol=1e-6)
                assert_allclose(np.sort(ours), np.sort(bases)[:, -9:], atol=1e-6)
                design = np.r_[weights * bases, rough]
                wanted = np.r_[weights * (points - bases @ start[:, :3]), np.zeros((100, 3))]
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

    /// <summary>[point][x y z and weight].</summary>
    private static float[][] Rows(Quad[] quads) => [.. quads.Select(ControlNet.Numbers)];

    /// <summary>Fits anew, and gives the net with its points' parameters and bases, each [array][point].</summary>
    private static object StateAfter(int iterations, NurbsFitter fitter, Workspace workspace)
    {
        fitter.Fit(surfaces: 1, iterations);
        var tied = fitter.Points.Tied;
        return new
        {
            net = Rows(fitter.Net),
            parameters = Arrays(tied.Parameters, 2),
            bases = Arrays(tied.Bases, 9),
        };

        float[][] Arrays(Buffer<float> buffer, int count) =>
            [.. Enumerable.Range(0, count).Select(i => workspace.Download(buffer.Skip(i * tied.Total), tied.Count))];
    }
}
