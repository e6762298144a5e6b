using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>Interpolation on a sphere (Perrin et al. 1989), with MNE's settings: order 4, 50 terms and a ridge of 1e-5.</summary>
internal static class SphericalSpline
{
    private const int Terms = 50;

    /// <summary>The Legendre coefficients of the spline's kernel, from degree 1.</summary>
    public static double[] Series { get; } =
    [.. Enumerable.Range(1, Terms).Select(n => (2 * n + 1) / (Math.Pow(n * (n + 1.0), 4) * 4 * Math.PI))];

    /// <summary>Takes values at unit vectors to the weight of each one's kernel, and then a constant: [direction + 1, direction].</summary>
    public static Matrix Solver(IReadOnlyList<Point3> from)
    {
        int count = from.Count;
        var system = Matrix.Build.Dense(count + 1, count + 1, (i, j) => i == count || j == count
                ? i == j
                    ? 0
                    : 1
                : Kernel(from[i].Dot(from[j])) + (i == j ? 1e-5 : 0));
        return system.LU().Solve(Matrix.Build.DenseIdentity(count + 1, count));
    }

    /// <summary>[to, from], for unit vectors.</summary>
    public static Matrix Weights(IReadOnlyList<Point3> from, IReadOnlyList<Point3> to) =>
        Matrix
            .Build.Dense(to.Count, from.Count + 1, (i, j) => j == from.Count ? 1 : Kernel(to[i].Dot(from[j])))
            .Times(Solver(from));

    public static double Kernel(double cosine)
    {
        double sum = 0,
            before = 1,
            legendre = cosine;
        for (int n = 1; n <= Terms; n++)
        {
            sum += Series[n - 1] * legendre;
            (before, legendre) = (legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1));
        }

        return sum;
    }
}
