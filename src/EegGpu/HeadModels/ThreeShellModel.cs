using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Kernels.LeadFields;

namespace EegGpu.HeadModels;

/// <summary>
/// Brain, skull and scalp as concentric spheres (Rush and Driscoll 1969), with the electrodes projected onto the outer
/// one.
/// </summary>
internal sealed class ThreeShellModel : ForwardModel
{
    /// <summary>As a share of the scalp's.</summary>
    public const double BrainRadius = 0.87;

    // As a share of the scalp's radius. Sources keep 3 mm or so from the skull, as cortex does.
    private const double OutermostSource = 0.835;

    // The terms of the Legendre series fall as powers of the source's eccentricity. It ends a few terms after that
    // power has fallen to about the precision of float32.
    private const double Truncation = 1e-7;
    private const int SpareTerms = 3;
    private const int MostTerms = 100;

    // Of brain, skull and scalp, by convention: outer radii as shares of the scalp's, and siemens per metre.
    private static readonly double[] Radii = [BrainRadius, 0.92, 1];
    private static readonly double[] Conductivities = [0.33, 0.0042, 0.33];

    private readonly Sphere scalp;
    private readonly double spacing;

    // Unit vectors as [axis, channel], with the channels padded to the lanes.
    private readonly float[] electrodes;

    // Of the series, from degree 1.
    private readonly float[] coefficients;
    private Point3[]? points;

    public ThreeShellModel(Sphere scalp, IReadOnlyList<Point3> positions, double spacing = 0.005)
    {
        this.scalp = scalp;
        this.spacing = spacing;
        ChannelCount = positions.Count;
        electrodes = new float[3 * Stride];
        for (int channel = 0; channel < positions.Count; channel++)
        {
            var direction = scalp.Direction(positions[channel]);
            for (int axis = 0; axis < 3; axis++)
                electrodes[axis * Stride + channel] = (float)direction[axis];
        }

        double source = 1 / (4 * Math.PI * Conductivities[0] * scalp.Radius * scalp.Radius);
        coefficients = [.. Enumerable.Range(1, MostTerms).Select(degree => (float)(source * Transmission(degree)))];
    }

    public override Point3[] Points => points ??= Grid();

    public override int ChannelCount { get; }

    public override double PlaceError => OtherHeadError;

    public override string Description =>
        Invariant(
            $"three-shell sphere of {scalp.Radius * 1e3:F0} mm, {Points.Length:N0} points {spacing * 1e3:0.#} mm apart"
        );

    private int Stride => Layout.PadToLanes(ChannelCount);

    /// <summary>The same head with only some points of its grid.</summary>
    public ThreeShellModel Within(Predicate<Point3> isAllowed)
    {
        var confined = (ThreeShellModel)MemberwiseClone();
        confined.points = Array.FindAll(Points, isAllowed);
        return confined;
    }

    public override Buffer<float> GridGains(Workspace workspace) => Launch(workspace, Points);

    public override Matrix GainsAt(IReadOnlyList<Point3> places)
    {
        // A handful of points is not worth a trip to a GPU.
        using var device = Device.Open("cpu", threads: 1);
        using var workspace = new Workspace(device);
        float[] gains = workspace.Download(Launch(workspace, places), places.Count * 3 * Stride);
        int stride = Stride;
        return Matrix.Build.Dense(ChannelCount, 3 * places.Count, (channel, column) =>
            gains[column * stride + channel]
        );
    }

    public override Point3 Confine(Point3 place) =>
        place.DistanceTo(scalp.Centre) <= OutermostSource * scalp.Radius
            ? place
            : scalp.At(scalp.Direction(place) * OutermostSource);

    /// <summary>
    /// The scalp potential of one Legendre degree n, relative to the same source in an endless brain. In each shell it
    /// is growing r^n + falling r^-(n+1). No current leaves the scalp; potential and current are continuous inward;
    /// the falling part in the brain is the source.
    /// </summary>
    private static double Transmission(int degree)
    {
        // These give a potential of 1 on the scalp, and no current through it.
        double n = degree;
        double growing = (n + 1) / (2 * n + 1);
        double falling = n / (2 * n + 1);
        for (int shell = Radii.Length - 2; shell >= 0; shell--)
        {
            double up = Math.Pow(Radii[shell], n);
            double down = Math.Pow(Radii[shell], -n - 1);
            double potential = growing * up + falling * down;
            double contrast = Conductivities[shell + 1] / Conductivities[shell];
            double current = contrast * (n * growing * up - (n + 1) * falling * down);
            growing = ((n + 1) * potential + current) / (2 * n + 1) / up;
            falling = (n * potential - current) / (2 * n + 1) / down;
        }

        return 1 / falling;
    }

    private static int TermsAt(double eccentricity)
    {
        double needed = Math.Log(Truncation) / Math.Log(eccentricity);
        return (int)Math.Clamp(needed + SpareTerms, SpareTerms, MostTerms);
    }

    /// <summary>The gains at the places, as [place, axis, channel] with the channels padded to the lanes.</summary>
    private Buffer<float> Launch(Workspace workspace, IReadOnlyList<Point3> places)
    {
        var scaled = new Quad[places.Count];
        for (int i = 0; i < scaled.Length; i++)
        {
            var place = (places[i] - scalp.Centre) / scalp.Radius;
            scaled[i] = new Quad(TermsAt(place.Length), (float)place.X, (float)place.Y, (float)place.Z);
        }

        var gains = workspace.Allocate<float>(3L * places.Count * Stride);
        var kernel = new SphereLeadField(
            workspace.Upload<Quad>(scaled),
            workspace.Upload<float>(electrodes),
            Stride,
            workspace.Upload<float>(coefficients),
            gains
        );
        workspace.Device.Launch(places.Count * Stride, kernel);
        return gains;
    }

    private Point3[] Grid()
    {
        double reach = OutermostSource * scalp.Radius / spacing;
        int steps = (int)reach;
        var grid = new List<Point3>();
        for (int x = -steps; x <= steps; x++)
        for (int y = -steps; y <= steps; y++)
        for (int z = -steps; z <= steps; z++)
        {
            if (x * x + y * y + z * z <= reach * reach)
                grid.Add(scalp.Centre + new Point3(x, y, z) * spacing);
        }

        return [.. grid];
    }
}
