namespace EegGpu;

/// <summary>A position in metres, or a direction, in the head frame.</summary>
/// <param name="X">Toward the right ear.</param>
/// <param name="Y">Toward the nose.</param>
/// <param name="Z">Up.</param>
public readonly record struct Point3(double X, double Y, double Z)
{
    internal static Point3 Unknown => new(double.NaN, double.NaN, double.NaN);

    internal bool IsFinite => double.IsFinite(X + Y + Z);
    internal double Length => Math.Sqrt(Dot(this));
    internal Point3 Unit => this / Length;

    internal double this[int axis] =>
        axis switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    /// <summary>Adds component by component.</summary>
    public static Point3 operator +(Point3 left, Point3 right) =>
        new(left.X + right.X, left.Y + right.Y, left.Z + right.Z);

    /// <summary>Subtracts component by component.</summary>
    public static Point3 operator -(Point3 left, Point3 right) =>
        new(left.X - right.X, left.Y - right.Y, left.Z - right.Z);

    /// <summary>Scales every component.</summary>
    public static Point3 operator *(Point3 point, double factor) =>
        new(point.X * factor, point.Y * factor, point.Z * factor);

    /// <summary>Divides every component.</summary>
    public static Point3 operator /(Point3 point, double divisor) => point * (1 / divisor);

    /// <summary>The straight-line distance to another point.</summary>
    public double DistanceTo(Point3 other) => (this - other).Length;

    /// <inheritdoc/>
    public override string ToString() => Invariant($"({X:G5}, {Y:G5}, {Z:G5})");

    internal static Point3 Axis(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    internal static Point3 Mean(IReadOnlyCollection<Point3> points) =>
        points.Aggregate((sum, point) => sum + point) / points.Count;

    internal double Dot(Point3 other) => X * other.X + Y * other.Y + Z * other.Z;

    internal Point3 Cross(Point3 other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
