using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>The scalp as a sphere.</summary>
internal readonly record struct Sphere(Point3 Centre, double Radius)
{
    // A centre and a radius are four unknowns.
    private const int FewestPoints = 4;

    // Points count as lying in a plane where the determinant of their scaled covariance is below this. It is 1/27 for
    // points all over a sphere.
    private const double LeastDeterminant = 1e-5;

    // The radii of a premature infant's head and of a giant's lie inside these, in metres.
    private const double SmallestHead = 0.03;
    private const double LargestHead = 0.2;

    /// <summary>The head on which simulations and standard electrodes lie.</summary>
    public static Sphere Standard => new(new Point3(0, 0, 0.04), 0.09);

    /// <summary>
    /// The least-squares sphere through some electrodes; null if they lie in a plane or fewer than four differ.
    /// </summary>
    public static Sphere? Fit(IReadOnlyList<Point3> points)
    {
        if (points.Count < FewestPoints)
            return null;
        var mean = Point3.Mean(points);
        double scale = Math.Sqrt(points.Average(point => (point - mean).Dot(point - mean)));
        if (!(scale > 0 && double.IsFinite(scale)))
            return null;
        Point3[] scaled = [.. points.Select(point => (point - mean) / scale)];

        // |p|^2 = 2 c.p + k is linear in the centre c, and with centred points the constant drops out.
        var design = Matrix.Build.Dense(scaled.Length, 3, (i, axis) => scaled[i][axis]);
        var normal = design.TransposeTimes(design);
        if (normal.Determinant() < LeastDeterminant * Math.Pow(scaled.Length, 3))
            return null;
        var halfSquares = Matrix.Build.Dense(scaled.Length, 1, (i, _) => scaled[i].Dot(scaled[i]) / 2);
        var solution = normal.SolveRidge(design.TransposeTimes(halfSquares));
        var centre = new Point3(solution[0, 0], solution[1, 0], solution[2, 0]);
        return new Sphere(mean + centre * scale, scale * scaled.Average(centre.DistanceTo));
    }

    /// <summary>Each known place's direction from the centre of their sphere. All are null if none fits.</summary>
    public static Point3?[] DirectionsOf(IReadOnlyList<Point3?> places)
    {
        var head = Fit([.. places.OfType<Point3>()]);
        return [.. places.Select(place => place is { } known ? head?.Direction(known) : null)];
    }

    /// <summary>The sphere of electrodes that must lie on a head.</summary>
    public static Sphere OfScalp(IReadOnlyList<Point3> electrodes)
    {
        if (Fit(electrodes) is not { } scalp)
        {
            throw new InputException(
                "The electrode positions lie in a plane or coincide, so no head fits them. "
                    + "Give three-dimensional positions with `Electrodes`."
            );
        }

        if (scalp.Radius is > SmallestHead and < LargestHead)
            return scalp;
        throw new InputException(
            Invariant($"The electrodes lie on a sphere of radius {scalp.Radius:G3} m, which is not a head. ")
                + "Give their positions in metres."
        );
    }

    /// <summary>
    /// Whether nine in ten electrodes lie within 1% of it, as those of an idealized cap do and no head's.
    /// </summary>
    public bool Holds(IEnumerable<Point3> electrodes)
    {
        var (centre, radius) = this;
        return electrodes.Select(electrode => Math.Abs(electrode.DistanceTo(centre) / radius - 1)).Quantile(0.9) < 0.01;
    }

    public Point3 Direction(Point3 point) => (point - Centre).Unit;

    public Point3 At(Point3 direction) => Centre + direction * Radius;
}
