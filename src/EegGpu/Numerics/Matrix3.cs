namespace EegGpu.Numerics;

/// <summary>A 3 x 3 matrix by its rows, for work that is done too often to allocate.</summary>
internal readonly record struct Matrix3(Point3 X, Point3 Y, Point3 Z)
{
    public static Matrix3 Identity => new(Point3.Axis(0), Point3.Axis(1), Point3.Axis(2));

    public double Trace => X.X + Y.Y + Z.Z;

    public Matrix3 Transposed => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public Matrix3 Inverse => new Matrix3(Y.Cross(Z), Z.Cross(X), X.Cross(Y)).Transposed * (1 / Determinant);

    public double Determinant => X.Dot(Y.Cross(Z));

    public Point3 this[int row] =>
        row switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    public static Matrix3 operator +(Matrix3 left, Matrix3 right) =>
        new(left.X + right.X, left.Y + right.Y, left.Z + right.Z);

    public static Matrix3 operator -(Matrix3 left, Matrix3 right) => left + right * -1;

    public static Matrix3 operator *(Matrix3 matrix, double factor) =>
        new(matrix.X * factor, matrix.Y * factor, matrix.Z * factor);

    public static Point3 operator *(Matrix3 matrix, Point3 vector) =>
        new(matrix.X.Dot(vector), matrix.Y.Dot(vector), matrix.Z.Dot(vector));

    public static Matrix3 operator *(Matrix3 left, Matrix3 right)
    {
        var columns = right.Transposed;
        return new(columns * left.X, columns * left.Y, columns * left.Z);
    }

    /// <summary>A vector times its own transpose.</summary>
    public static Matrix3 Outer(Point3 vector) => Outer(vector, vector);

    public static Matrix3 Outer(Point3 left, Point3 right) => new(right * left.X, right * left.Y, right * left.Z);

    public static Matrix3 Diagonal(Point3 entries) =>
        new(new(entries.X, 0, 0), new(0, entries.Y, 0), new(0, 0, entries.Z));

    /// <summary>About the vector, by as many radians as it is long (Rodrigues' formula).</summary>
    public static Matrix3 Rotation(Point3 turn)
    {
        if (turn.Length == 0)
            return Identity;
        var axis = turn.Unit;
        Matrix3 cross = new(new(0, -axis.Z, axis.Y), new(axis.Z, 0, -axis.X), new(-axis.Y, axis.X, 0));
        return Identity + cross * Math.Sin(turn.Length) + cross * cross * (1 - Math.Cos(turn.Length));
    }

    /// <summary>By Kabsch's method, which never gives a mirror image.</summary>
    public Matrix3 NearestRotation()
    {
        var self = this;
        var parts = Matrix.Build.Dense(3, 3, (row, column) => self[row][column]).Svd();
        double handedness = Math.Sign((parts.U * parts.VT).Determinant());
        var rotation = parts.U.ScaleColumns(column => column == 2 ? handedness : 1) * parts.VT;
        Point3[] rows = rotation.ToRowMajorArray().ToPoints();
        return new(rows[0], rows[1], rows[2]);
    }
}
