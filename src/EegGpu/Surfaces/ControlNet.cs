using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>A control point in homogeneous form: its weight times its place, and its weight.</summary>
internal readonly record struct ControlPoint(Point3 Weighted, double Weight);

/// <summary>A biquadratic NURBS surface on clamped, even knots (Piegl and Tiller 1997).</summary>
/// <param name="side">The control points along an edge.</param>
/// <param name="points">[u, v].</param>
internal sealed class ControlNet(int side, ControlPoint[] points)
{
    private const int Degree = 2;

    public int Side => side;

    /// <summary>The knot spans along an edge. A parameter runs from 0 to this.</summary>
    public int Spans => side - Degree;

    /// <summary>[u, v]: the control points as the device keeps them.</summary>
    public Quad[] Quads => [.. points.Select(point => ToQuad(point.Weighted / point.Weight, point.Weight))];

    /// <summary>The bits of the weight stand in the quad's index.</summary>
    public static Quad ToQuad(Point3 place, double weight = 0) =>
        new(BitConverter.SingleToInt32Bits((float)weight), (float)place.X, (float)place.Y, (float)place.Z);

    /// <summary>x, y, z and weight.</summary>
    public static float[] Numbers(Quad point) =>
        [point.X, point.Y, point.Z, BitConverter.Int32BitsToSingle(point.Index)];

    /// <summary>The parallelogram from centre - first - second to centre + first + second.</summary>
    public static ControlNet Plane(Point3 centre, Point3 first, Point3 second) =>
        OneSpan((u, v) => new ControlPoint(centre + first * u + second * v, Weight: 1));

    /// <summary>
    /// An exact patch of a sphere about the origin: the stereographic projection of a square, about the third axis. It
    /// takes (x, y) to (2x, 2y, 1 - x² - y²) / (1 + x² + y²), which is a ratio of quadratics.
    /// </summary>
    /// <param name="axes">Three orthogonal unit vectors.</param>
    /// <param name="reach">The half-side of the square.</param>
    /// <param name="radius">Of the sphere.</param>
    public static ControlNet Sphere(Point3[] axes, double reach, double radius)
    {
        return OneSpan(PointAt);

        ControlPoint PointAt(int u, int v)
        {
            double x = reach * u;
            double y = reach * v;
            double squares = reach * reach * (SquareAt(u) + SquareAt(v));
            var place = axes[0] * (2 * x) + axes[1] * (2 * y) + axes[2] * (1 - squares);
            return new ControlPoint(place * radius, Weight: 1 + squares);
        }

        // From -1 to 1, the Bezier control values of t² are 1, -1 and 1.
        static int SquareAt(int t) => t == 0 ? -1 : 1;
    }

    /// <summary>The parameters of a place whose coordinates run from -1 to 1 across the surface.</summary>
    public PlanePoint ToKnots(double x, double y) => new((x + 1) / 2 * Spans, (y + 1) / 2 * Spans);

    /// <summary>The same surface with a knot put in the middle of every span, so many times.</summary>
    public ControlNet Refine(int times) => times == 0 ? this : HalveSpans().Refine(times - 1);

    /// <summary>A net of 3 x 3 control points, from a function of u and v that are each -1, 0 or 1.</summary>
    private static ControlNet OneSpan(Func<int, int, ControlPoint> pointAt)
    {
        List<ControlPoint> points = [];
        for (int u = -1; u <= 1; u++)
        {
            for (int v = -1; v <= 1; v++)
                points.Add(pointAt(u, v));
        }

        return new ControlNet(side: Degree + 1, [.. points]);
    }

    private ControlNet HalveSpans()
    {
        int finerSide = 2 * Spans + Degree;
        var finer = new ControlPoint[finerSide * finerSide];
        for (int row = 0; row < finerSide; row++)
        {
            for (int column = 0; column < finerSide; column++)
                finer[row * finerSide + column] = FinerPoint(row, column);
        }

        return new ControlNet(finerSide, finer);
    }

    /// <summary>A blend of 2 x 2 of this net's control points.</summary>
    private ControlPoint FinerPoint(int finerRow, int finerColumn)
    {
        Point3 weighted = default;
        double weight = 0;
        foreach (var (row, rowShare) in Parents(finerRow))
        {
            foreach (var (column, columnShare) in Parents(finerColumn))
            {
                var parent = points[row * side + column];
                weighted += parent.Weighted * (rowShare * columnShare);
                weight += parent.Weight * rowShare * columnShare;
            }
        }

        return new ControlPoint(weighted, weight);
    }

    /// <summary>A finer control point lies on a leg of the coarser polygon, at the new knot among its two.</summary>
    private (int Index, double Share)[] Parents(int finerIndex)
    {
        int leg = finerIndex / 2;
        double legStart = Math.Max(leg - 1, 0);
        double legEnd = Math.Min(leg + 1, Spans);
        double newKnot = Math.Clamp(leg + finerIndex % 2 - 0.5, 0, Spans);
        double share = (newKnot - legStart) / (legEnd - legStart);
        return [(leg, 1 - share), (leg + 1, share)];
    }
}
