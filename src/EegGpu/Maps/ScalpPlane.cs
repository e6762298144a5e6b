using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Maps;

/// <summary>A place on a scalp map, whose edge lies at a radius of 1.</summary>
/// <param name="X">To the right.</param>
/// <param name="Y">Toward the nose.</param>
public readonly record struct PlanePoint(double X, double Y)
{
    /// <summary>The distance from the vertex.</summary>
    public double Radius => Math.Sqrt(X * X + Y * Y);

    /// <summary>The straight-line distance on the map.</summary>
    public double DistanceTo(PlanePoint other) => new PlanePoint(X - other.X, Y - other.Y).Radius;

    /// <inheritdoc/>
    public override string ToString() => Invariant($"({X:G5}, {Y:G5})");
}

/// <summary>The scalp from above, with distance from the centre in proportion to the angle from the vertex.</summary>
public sealed class ScalpPlane
{
    /// <summary>The fewest electrodes that a head can be fitted to.</summary>
    public const int LeastElectrodes = 4;

    // The edge lies a little beyond the lowest electrode, so that every electrode has pixels all around it.
    private const double Room = 1.04;

    // In metres. Electrodes this near would make a spline singular.
    private const double LeastDistance = 5e-4;

    // A fit outside these radii, as to a few electrodes on one side, is no head.
    private const double SmallestHead = 0.03;
    private const double LargestHead = 0.15;

    private const double AtVertex = 1e-12;

    /// <summary>Fits a sphere to some electrodes, and projects them.</summary>
    /// <param name="channels">Each with a position of its own.</param>
    /// <exception cref="InputException">There are too few, or two share a place.</exception>
    public ScalpPlane(IReadOnlyList<Channel> channels)
    {
        Point3[] positions = [.. channels.Select(PositionOf)];
        if (positions.Length < LeastElectrodes)
        {
            throw new InputException(
                $"This needs at least {LeastElectrodes} electrodes with a position, and has {positions.Length}. "
                    + "Give positions with `Electrodes`, or choose more `Channels`."
            );
        }

        RequireApart(channels, positions);
        Scalp = Sphere.Fit(positions) is { Radius: > SmallestHead and < LargestHead } fitted ? fitted : Sphere.Standard;
        Directions = [.. positions.Select(Scalp.Direction)];
        double lowest = Directions.Max(direction => Math.Acos(Math.Clamp(direction.Z, -1, 1)));
        EdgeAngle = Room * Math.Max(Math.PI / 2, lowest);
        Electrodes = [.. Directions.Select(Project)];
    }

    /// <summary>Each electrode's place on the map.</summary>
    public IReadOnlyList<PlanePoint> Places => Electrodes.AsReadOnly();

    /// <summary>The sphere's centre in the head frame, in metres.</summary>
    public Point3 Centre => Scalp.Centre;

    /// <summary>Its radius, in metres.</summary>
    public double Radius => Scalp.Radius;

    /// <summary>Radians from the vertex to the edge of the map.</summary>
    internal double EdgeAngle { get; }

    /// <summary>Unit vectors from the centre.</summary>
    internal Point3[] Directions { get; }

    internal PlanePoint[] Electrodes { get; }

    private Sphere Scalp { get; }

    internal PlanePoint Project(Point3 direction)
    {
        double across = double.Hypot(direction.X, direction.Y);
        double scale = across < AtVertex ? 0 : Math.Atan2(across, direction.Z) / EdgeAngle / across;
        return new PlanePoint(direction.X * scale, direction.Y * scale);
    }

    internal Point3 Direction(PlanePoint point)
    {
        double radius = Math.Max(point.Radius, AtVertex);
        double angle = radius * EdgeAngle;
        double scale = Math.Sin(angle) / radius;
        return new Point3(point.X * scale, point.Y * scale, Math.Cos(angle));
    }

    /// <summary>The scalp's area under a small part of the map, over that at the vertex.</summary>
    internal double AreaAt(PlanePoint point)
    {
        double angle = Math.Max(point.Radius, AtVertex) * EdgeAngle;
        return Math.Sin(angle) / angle;
    }

    private static Point3 PositionOf(Channel channel) =>
        channel.Position ?? throw new InputException($"{channel.Label} has no position. Give one, or leave it out.");

    private static void RequireApart(IReadOnlyList<Channel> channels, Point3[] positions)
    {
        for (int later = 0; later < positions.Length; later++)
        {
            int twin = Array.FindIndex(positions, 0, later, other =>
                other.DistanceTo(positions[later]) < LeastDistance
            );
            if (twin >= 0)
            {
                throw new InputException(
                    $"{channels[twin].Label} and {channels[later].Label} are at the same place. "
                        + "Leave one out with `Exclude`, or correct `Electrodes`."
                );
            }
        }
    }
}
