using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>Interpolation on a sphere (Perrin et al. 1989).</summary>
internal static class SphericalSpline
{
    // MNE's settings.
    private const int Order = 4;
    private const int Terms = 50;
    private const double Ridge = 1e-5;

    /// <summary>The Legendre coefficients of the spline's kernel, from degree 1.</summary>
    public static double[] Series { get; } = [.. Enumerable.Range(1, Terms).Select(Coefficient)];

    /// <summary>
    /// Takes values at unit vectors to the weight of each one's kernel, and then a constant:
    /// [direction + 1, direction].
    /// </summary>
    public static Matrix Solver(IReadOnlyList<Point3> from)
    {
        int count = from.Count;
        var system = Matrix.Build.Dense(count + 1, count + 1, Entry);
        return system.LU().Solve(Matrix.Build.DenseIdentity(count + 1, count));

        // The last column adds the constant, and the last row makes the weights sum to zero.
        double Entry(int row, int column)
        {
            if (row == count || column == count)
                return row == column ? 0 : 1;
            return Kernel(from[row].Dot(from[column])) + (row == column ? Ridge : 0);
        }
    }

    /// <summary>[to, from], for unit vectors.</summary>
    public static Matrix Weights(IReadOnlyList<Point3> from, IReadOnlyList<Point3> to)
    {
        var kernels = Matrix.Build.Dense(to.Count, from.Count + 1, Entry);
        return kernels.Times(Solver(from));

        double Entry(int row, int column) => column == from.Count ? 1 : Kernel(to[row].Dot(from[column]));
    }

    /// <summary>Sums the series at the cosine of the angle between two directions, by Bonnet's recursion.</summary>
    public static double Kernel(double cosine)
    {
        double sum = 0;
        double before = 1;
        double legendre = cosine;
        for (int n = 1; n <= Terms; n++)
        {
            sum += Series[n - 1] * legendre;
            double next = ((2 * n + 1) * cosine * legendre - n * before) / (n + 1);
            before = legendre;
            legendre = next;
        }

        return sum;
    }

    private static double Coefficient(int degree) =>
        (2 * degree + 1) / (Math.Pow(degree * (degree + 1.0), Order) * 4 * Math.PI);
}
