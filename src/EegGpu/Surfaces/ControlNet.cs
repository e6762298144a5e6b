namespace EegGpu.Surfaces;

/// <summary>A biquadratic NURBS surface on clamped, even knots. Its control points are homogeneous: weight times place, and weight.</summary>
internal sealed class ControlNet(int side, (Point3 Weighted, double Weight)[] points)
{
    public int Side => side;

    public int Spans => side - 2;

    public Quad[] Quads => [.. points.Select(point => ToQuad(point.Weighted / point.Weight, point.Weight))];

    public static Quad ToQuad(Point3 place, double weight = 0) =>
        new(BitConverter.SingleToInt32Bits((float)weight), (float)place.X, (float)place.Y, (float)place.Z);

    /// <summary>x, y, z and weight.</summary>
    public static float[] Numbers(Quad point) =>
        [point.X, point.Y, point.Z, BitConverter.Int32BitsToSingle(point.Index)];

    /// <summary>The parallelogram from centre - first - second to centre + first + second.</summary>
    public static ControlNet Plane(Point3 centre, Point3 first, Point3 second) =>
        new(3, [.. Enumerable.Range(0, 9).Select(i => (centre + first * (i / 3 - 1) + second * (i % 3 - 1), 1.0))]);

    /// <summary>An exact patch of a sphere about the origin: the stereographic projection of a square of this half-side, about the third axis.</summary>
    public static ControlNet Sphere(Point3[] axes, double reach, double radius) =>
        new(
            3,
            [
                .. Enumerable
                    .Range(0, 9)
                    .Select(i =>
                    {
                        double x = reach * (i / 3 - 1),
                            y = reach * (i % 3 - 1),
                            squares = reach * reach * ((i / 3 == 1 ? -1 : 1) + (i % 3 == 1 ? -1 : 1));
                        return (
                            (axes[0] * (2 * x) + axes[1] * (2 * y) + axes[2] * (1 - squares)) * radius,
                            1 + squares
                        );
                    }),
            ]
        );

    /// <summary>The same surface with a knot put in the middle of every span, so many times.</summary>
    public ControlNet Refine(int times)
    {
        if (times == 0)
            return this;
        int finer = 2 * Spans + 2;
        var refined = new (Point3 Weighted, double Weight)[finer * finer];
        for (int at = 0; at < refined.Length; at++)
            foreach (var (row, rowShare) in Parents(at / finer))
            foreach (var (column, columnShare) in Parents(at % finer))
                refined[at] = (
                    refined[at].Weighted + points[row * side + column].Weighted * (rowShare * columnShare),
                    refined[at].Weight + points[row * side + column].Weight * rowShare * columnShare
                );
        return new ControlNet(finer, refined).Refine(times - 1);
    }

    /// <summary>A finer control point lies on a leg of the coarser polygon, at the new knot among its two.</summary>
    private (int Index, double Share)[] Parents(int index)
    {
        int knot = index / 2;
        double before = Math.Max(knot - 1, 0),
            after = Math.Min(knot + 1, Spans),
            share = (Math.Clamp(knot + index % 2 - 0.5, 0, Spans) - before) / (after - before);
        return [(knot, 1 - share), (knot + 1, share)];
    }
}
