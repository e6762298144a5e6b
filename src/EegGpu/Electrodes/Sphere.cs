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

    /// <summary>The head on which simulations and standard electrodes lie.</summary>
    public static Sphere Standard => new(new Point3(0, 0, 0.04), 0.09);

    /// <summary>
    /// The least-squares sphere through some electrodes; null if they lie in a plane or fewer than four differ.
    /// </summary>
    public static Sphere? Fit(IReadOnlyList<Point3> points)
    {
        if (points.Count < FewestPoints)
            return null;
        var mean = points.Aggregate((sum, point) => sum + point) / points.Count;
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

    public Point3 Direction(Point3 point) => (point - Centre).Unit;

    public Point3 At(Point3 direction) => Centre + direction * Radius;
}
