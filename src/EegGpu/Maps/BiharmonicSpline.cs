using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Maps;

/// <summary>
/// The biharmonic spline of Sandwell (1987) on the host, for a few small maps such as those of a figure.
/// </summary>
public sealed class BiharmonicSpline
{
    private readonly PlanePoint[] electrodes;
    private readonly FrameLayout layout;
    private readonly Matrix solver;

    /// <summary>Prepares maps of one size from one set of electrodes.</summary>
    /// <param name="electrodes">Their places, as a <see cref="ScalpPlane"/> gives them.</param>
    /// <param name="size">The side of a map, in pixels.</param>
    public BiharmonicSpline(IReadOnlyList<PlanePoint> electrodes, int size)
    {
        Require.InRange(size, 1, 512);
        this.electrodes = [.. electrodes];
        layout = new FrameLayout(size);
        solver = SolverFor(this.electrodes);
    }

    /// <summary>
    /// [electrode, function]: what a value of 1 at an electrode adds to the weight of the function r² (ln r - 1) about
    /// each electrode. With it, other programs can draw the same maps.
    /// </summary>
    public NdArray<double> Weights => solver.Transposed().ToNdArray();

    /// <summary>[electrode, pixel].</summary>
    private Matrix Basis => field ??= Matrix.Build.Dense(electrodes.Length, layout.Size * layout.Size, GreenAt);

    /// <summary>
    /// A map as [row, column], with the nose at row 0, the left ear at column 0 and NaN off the scalp.
    /// </summary>
    /// <param name="values">One for each electrode.</param>
    public double[,] Draw(IReadOnlyList<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Count, electrodes.Length);
        var pixels = Basis.TransposeTimes(solver.Times(Matrix.Build.Dense(values.Count, 1, [.. values])));
        double PixelAt(int row, int column) =>
            layout.IsOnScalp(row, column) ? pixels[row * layout.Size + column, 0] : double.NaN;
        return Matrix.Build.Dense(layout.Size, layout.Size, PixelAt).ToArray();
    }

    /// <summary>r^2 (ln r - 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double Green(PlanePoint one, PlanePoint other)
    {
        double square = (one.X - other.X) * (one.X - other.X) + (one.Y - other.Y) * (one.Y - other.Y);
        return square > 0 ? square * (Math.Log(square) / 2 - 1) : 0;
    }

    /// <summary>[function, electrode]: takes the electrodes' values to the weights of their Green functions.</summary>
    internal static Matrix SolverFor(PlanePoint[] electrodes)
    {
        double Entry(int row, int column) => Green(electrodes[row], electrodes[column]);
        return Matrix.Build.Dense(electrodes.Length, electrodes.Length, Entry).Inverse();
    }

    private double GreenAt(int electrode, int pixel) =>
        Green(electrodes[electrode], layout.Point(pixel / layout.Size, pixel % layout.Size));
}
