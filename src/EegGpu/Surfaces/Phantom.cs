using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Surfaces;

/// <summary>
/// A check of the fit on the phantom of Shepp and Logan (1974): a fifth of its pixels, with noise of a tenth of its
/// range, as heights over a plane.
/// </summary>
/// <param name="Truth">[row, column], from 0 to 1.</param>
/// <param name="Fitted">The surface at the same pixels.</param>
/// <param name="Psnr">Of the surface, in dB.</param>
/// <param name="NearestPsnr">For comparison, that of taking each pixel from its nearest sample.</param>
internal sealed record Phantom(double[] Truth, double[] Fitted, double Psnr, double NearestPsnr)
{
    public const int Size = 128;

    // The height of white, beside a width of 2. Steeper cliffs would draw their points sideways.
    private const double Height = 0.02;

    private const double SampledShare = 0.2;
    private const double NoiseDeviation = 0.1;

    // With the higher-contrast levels of Toft (1996).
    private static readonly Ellipse[] Ellipses =
    [
        new(Level: 1, HalfWidth: 0.69, HalfHeight: 0.92, X: 0, Y: 0),
        new(Level: -0.8, HalfWidth: 0.6624, HalfHeight: 0.874, X: 0, Y: -0.0184),
        new(Level: -0.2, HalfWidth: 0.11, HalfHeight: 0.31, X: 0.22, Y: 0, Degrees: -18),
        new(Level: -0.2, HalfWidth: 0.16, HalfHeight: 0.41, X: -0.22, Y: 0, Degrees: 18),
        new(Level: 0.1, HalfWidth: 0.21, HalfHeight: 0.25, X: 0, Y: 0.35),
        new(Level: 0.1, HalfWidth: 0.046, HalfHeight: 0.046, X: 0, Y: 0.1),
        new(Level: 0.1, HalfWidth: 0.046, HalfHeight: 0.046, X: 0, Y: -0.1),
        new(Level: 0.1, HalfWidth: 0.046, HalfHeight: 0.023, X: -0.08, Y: -0.605),
        new(Level: 0.1, HalfWidth: 0.023, HalfHeight: 0.023, X: 0, Y: -0.606),
        new(Level: 0.1, HalfWidth: 0.023, HalfHeight: 0.046, X: 0.06, Y: -0.605),
    ];

    public static Phantom Reconstruct(FitOptions options, long seed, Device device)
    {
        var layout = new FrameLayout(Size);
        PlanePoint[] pixels = [.. Enumerable.Range(0, Size * Size).Select(i => layout.Point(i / Size, i % Size))];
        double[] truth = Array.ConvertAll(pixels, LevelAt);
        Point3[] samples = NoisySamples(pixels, truth, new HostRandom(seed));

        using var workspace = new Workspace(device);
        var net = PlaneThrough(samples).Refine(options.Refinement);
        var fitter = Fit(workspace, net, samples, options);
        double[] fitted = SurfaceLevels(workspace, net, fitter, pixels);
        double[] nearest = Array.ConvertAll(pixels, pixel => NearestLevel(samples, pixel));
        return new Phantom(truth, fitted, Psnr: PsnrOf(fitted, truth), NearestPsnr: PsnrOf(nearest, truth));
    }

    private static double LevelAt(PlanePoint point) =>
        Ellipses.Sum(ellipse => ellipse.Contains(point) ? ellipse.Level : 0);

    private static Point3[] NoisySamples(PlanePoint[] pixels, double[] truth, HostRandom random)
    {
        List<Point3> samples = [];
        foreach (var (pixel, level) in pixels.Zip(truth))
        {
            if (random.NextDouble() < SampledShare)
                samples.Add(new Point3(pixel.X, pixel.Y, Height * (level + NoiseDeviation * random.Normal())));
        }

        return [.. samples];
    }

    private static ControlNet PlaneThrough(Point3[] samples)
    {
        // A square has no widest axis, so only the normal is taken from the principal axes.
        var normal = CapPatch.PrincipalAxes(samples)[2];
        var centre = new Point3(0, 0, samples.Average(sample => sample.Z));
        var alongX = new Point3(1, 0, -normal.X / normal.Z);
        var alongY = new Point3(0, 1, -normal.Y / normal.Z);
        return ControlNet.Plane(centre, alongX, alongY);
    }

    private static NurbsFitter Fit(Workspace workspace, ControlNet net, Point3[] samples, FitOptions options)
    {
        PlanePoint[] parameters = [.. samples.Select(sample => net.ToKnots(sample.X, sample.Y))];
        var weights = Enumerable.Repeat(options.Weight, samples.Length);
        var fitter = new NurbsFitter(workspace, net, parameters, weights, options, batch: 1);
        fitter.Points.SetTargets(samples);
        fitter.Fit(surfaces: 1, options.Iterations);
        return fitter;
    }

    /// <summary>Where an upright ray from each pixel meets the surface, as a level.</summary>
    private static double[] SurfaceLevels(Workspace workspace, ControlNet net, NurbsFitter fitter, PlanePoint[] pixels)
    {
        PlanePoint[] parameters = [.. pixels.Select(pixel => net.ToKnots(pixel.X, pixel.Y))];
        var upward = Enumerable.Repeat(new Point3(0, 0, 1), pixels.Length);
        var rays = new PointSet(workspace, parameters, surfaces: 1, upward);
        rays.SetTargets(pixels.Select(pixel => new Point3(pixel.X, pixel.Y, 0)));
        var gaps = fitter.Probe(rays, surfaces: 1, RadialFit.RaySteps);
        return [.. gaps.Take(pixels.Length).Select(gap => -gap.Z / Height)];
    }

    private static double NearestLevel(Point3[] samples, PlanePoint pixel)
    {
        var nearest = samples.MinBy(sample => pixel.DistanceTo(new PlanePoint(sample.X, sample.Y)));
        return nearest.Z / Height;
    }

    /// <summary>In dB, with a peak of 1.</summary>
    private static double PsnrOf(double[] picture, double[] truth)
    {
        var errors = picture.Zip(truth, (level, trueLevel) => level - trueLevel);
        return -10 * Math.Log10(errors.Average(error => error * error));
    }

    /// <summary>It is centred on X and Y, and turned anticlockwise.</summary>
    private sealed record Ellipse(
        double Level,
        double HalfWidth,
        double HalfHeight,
        double X,
        double Y,
        double Degrees = 0
    )
    {
        public bool Contains(PlanePoint point)
        {
            var (sine, cosine) = double.SinCosPi(Degrees / 180);
            double x = point.X - X;
            double y = point.Y - Y;
            double alongWidth = x * cosine + y * sine;
            double alongHeight = y * cosine - x * sine;
            return double.Hypot(alongWidth / HalfWidth, alongHeight / HalfHeight) <= 1;
        }
    }
}
