using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Surfaces;

/// <summary>The Shepp-Logan check: a fifth of the phantom's pixels, with noise of a tenth of its range, as heights over a plane.</summary>
internal sealed record Phantom(double[] Truth, double[] Fitted, double Psnr, double NearestPsnr)
{
    public const int Size = 128;

    // The height of white, beside a width of 2. Steeper cliffs would draw their points sideways.
    private const double Height = 0.02,
        Share = 0.2,
        Noise = 0.1;

    // Toft's higher-contrast levels: level, half-axes, centre and degrees.
    private static readonly (double Level, double A, double B, double X, double Y, double Turn)[] Ellipses =
    [
        (1, 0.69, 0.92, 0, 0, 0),
        (-0.8, 0.6624, 0.874, 0, -0.0184, 0),
        (-0.2, 0.11, 0.31, 0.22, 0, -18),
        (-0.2, 0.16, 0.41, -0.22, 0, 18),
        (0.1, 0.21, 0.25, 0, 0.35, 0),
        (0.1, 0.046, 0.046, 0, 0.1, 0),
        (0.1, 0.046, 0.046, 0, -0.1, 0),
        (0.1, 0.046, 0.023, -0.08, -0.605, 0),
        (0.1, 0.023, 0.023, 0, -0.606, 0),
        (0.1, 0.023, 0.046, 0.06, -0.605, 0),
    ];

    /// <summary>The PSNR of taking each pixel from its nearest sample is given for comparison.</summary>
    public static Phantom Reconstruct(FitOptions options, long seed, Device device)
    {
        var (layout, random) = (new FrameLayout(Size), new HostRandom(seed));
        PlanePoint[] pixels = [.. Enumerable.Range(0, Size * Size).Select(i => layout.Point(i / Size, i % Size))];
        double[] truth = Array.ConvertAll(pixels, Level);
        Point3[] points =
        [
            .. pixels
                .Index()
                .Where(_ => random.NextDouble() < Share)
                .Select(pixel => new Point3(
                    pixel.Item.X,
                    pixel.Item.Y,
                    Height * (truth[pixel.Index] + Noise * random.Normal())
                )),
        ];

        // A square has no widest axis, so only the normal is taken from the principal axes.
        var (normal, centre) = (CapPatch.PrincipalAxes(points)[2], new Point3(0, 0, points.Average(point => point.Z)));
        var net = ControlNet
            .Plane(centre, new Point3(1, 0, -normal.X / normal.Z), new Point3(0, 1, -normal.Y / normal.Z))
            .Refine(options.Refinement);
        PlanePoint Knots(double x, double y) => new((x + 1) / 2 * net.Spans, (y + 1) / 2 * net.Spans);
        using var workspace = new Workspace(device);
        var fitter = new NurbsFitter(
            workspace,
            net,
            [.. points.Select(point => Knots(point.X, point.Y))],
            points.Select(_ => options.Weight),
            options,
            1
        );
        Array.ConvertAll(points, point => ControlNet.ToQuad(point)).CopyTo(fitter.Points.Targets, 0);
        fitter.Fit(1, options.Iterations);
        var rays = new PointSet(
            workspace,
            [.. pixels.Select(pixel => Knots(pixel.X, pixel.Y))],
            1,
            pixels.Select(_ => new Point3(0, 0, 1))
        );
        Array.ConvertAll(pixels, pixel => ControlNet.ToQuad(new Point3(pixel.X, pixel.Y, 0))).CopyTo(rays.Targets, 0);
        double[] fitted = [.. fitter.Probe(rays, 1, 3).Take(pixels.Length).Select(gap => -gap.Z / Height)];
        double Decibels(IEnumerable<double> picture) =>
            -10 * Math.Log10(picture.Zip(truth, (a, b) => (a - b) * (a - b)).Average());
        return new Phantom(
            truth,
            fitted,
            Decibels(fitted),
            Decibels(pixels.Select(pixel => points.MinBy(point => pixel.DistanceTo(new(point.X, point.Y))).Z / Height))
        );
    }

    private static double Level(PlanePoint point) =>
        Ellipses.Sum(ellipse =>
        {
            var ((sine, cosine), x, y) = (
                double.SinCosPi(ellipse.Turn / 180),
                point.X - ellipse.X,
                point.Y - ellipse.Y
            );
            return double.Hypot((x * cosine + y * sine) / ellipse.A, (y * cosine - x * sine) / ellipse.B) <= 1
                ? ellipse.Level
                : 0;
        });
}
