using EegGpu.Electrodes;

namespace EegGpu.Maps;

/// <summary>A place on the map: right and toward the nose, with the scalp's edge at a radius of 1.</summary>
internal readonly record struct PlanePoint(double X, double Y)
{
    public double Radius => Math.Sqrt(X * X + Y * Y);

    public double DistanceTo(PlanePoint other) => new PlanePoint(X - other.X, Y - other.Y).Radius;
}

/// <summary>The scalp from above, with distance from the centre in proportion to the angle from the vertex.</summary>
internal sealed class ScalpPlane
{
    // The edge lies a little beyond the lowest electrode, so that every electrode has pixels all around it.
    private const double Room = 1.04;

    public ScalpPlane(IReadOnlyList<Point3> positions, IReadOnlyList<string> labels)
    {
        if (positions.Count < 4)
            throw new InputException(
                $"This needs at least 4 electrodes with a position, and has {positions.Count}. Give positions with `Electrodes`, or choose more `Channels`."
            );
        for (int i = 0; i < positions.Count; i++)
        for (int j = 0; j < i; j++)
            if (positions[i].DistanceTo(positions[j]) < 5e-4)
                throw new InputException(
                    $"{labels[j]} and {labels[i]} are at the same place. Leave one out with `Exclude`, or correct `Electrodes`."
                );
        Scalp = Sphere.Fit(positions) is { Radius: > 0.03 and < 0.15 } fitted ? fitted : Sphere.Standard;
        Directions = [.. positions.Select(Scalp.Direction)];
        EdgeAngle =
            Room * Math.Max(Math.PI / 2, Directions.Max(direction => Math.Acos(Math.Clamp(direction.Z, -1, 1))));
        Electrodes = [.. Directions.Select(Project)];
    }

    public Sphere Scalp { get; }

    /// <summary>Radians from the vertex to the edge of the map.</summary>
    public double EdgeAngle { get; }

    public Point3[] Directions { get; }

    public PlanePoint[] Electrodes { get; }

    public PlanePoint Project(Point3 direction)
    {
        double across = double.Hypot(direction.X, direction.Y),
            scale = across < 1e-12 ? 0 : Math.Atan2(across, direction.Z) / EdgeAngle / across;
        return new PlanePoint(direction.X * scale, direction.Y * scale);
    }

    public Point3 Direction(PlanePoint point)
    {
        double radius = Math.Max(point.Radius, 1e-12),
            angle = radius * EdgeAngle,
            scale = Math.Sin(angle) / radius;
        return new Point3(point.X * scale, point.Y * scale, Math.Cos(angle));
    }
}
