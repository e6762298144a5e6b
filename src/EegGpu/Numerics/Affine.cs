namespace EegGpu.Numerics;

/// <summary>A change of coordinate frame: a linear map, and then a shift.</summary>
internal readonly record struct Affine(Matrix3 Linear, Point3 Shift)
{
    public static Affine Identity => Scaling(1);

    public Affine Inverse => new(Linear.Inverse, Linear.Inverse * Shift * -1);

    /// <summary>Whether it is finite, and flattens nothing.</summary>
    public bool IsInvertible => Shift.IsFinite && double.IsNormal(Linear.Determinant);

    /// <summary>How much it lengthens things, on average.</summary>
    public double Scale => Math.Cbrt(Math.Abs(Linear.Determinant));

    public static Affine Scaling(double factor) => new(Matrix3.Identity * factor, default);

    public static Affine Shifting(Point3 shift) => new(Matrix3.Identity, shift);

    /// <summary>From the first three rows of a 4 x 4 matrix, one after another.</summary>
    public static Affine FromRows(ReadOnlySpan<double> rows)
    {
        Point3 first = new(rows[0], rows[1], rows[2]);
        Point3 second = new(rows[4], rows[5], rows[6]);
        Point3 third = new(rows[8], rows[9], rows[10]);
        return new(new(first, second, third), new(rows[3], rows[7], rows[11]));
    }

    /// <summary>The map that takes points nearest to their partners, by least squares. They must span space.</summary>
    public static Affine Fit(IReadOnlyList<Point3> from, IReadOnlyList<Point3> to)
    {
        var fromMean = Point3.Mean(from);
        var toMean = Point3.Mean(to);
        Matrix3 scatter = default;
        Matrix3 cross = default;
        foreach (var (start, end) in from.Zip(to))
        {
            scatter += Matrix3.Outer(start - fromMean);
            cross += Matrix3.Outer(end - toMean, start - fromMean);
        }

        var linear = cross * scatter.Inverse;
        return new(linear, toMean - linear * fromMean);
    }

    public Point3 Move(Point3 point) => Linear * point + Shift;

    public Affine Then(Affine next) => new(next.Linear * Linear, next.Move(Shift));

    /// <summary>The 4 x 4 matrix, row by row.</summary>
    public double[] ToRows()
    {
        var (linear, shift) = this;
        double[] Row(int row) => [linear[row].X, linear[row].Y, linear[row].Z, shift[row]];
        return [.. Row(0), .. Row(1), .. Row(2), 0, 0, 0, 1];
    }
}
