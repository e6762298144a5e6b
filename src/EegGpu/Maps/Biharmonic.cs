using System.Runtime.CompilerServices;

namespace EegGpu.Maps;

/// <summary>The biharmonic spline of Sandwell (1987).</summary>
internal static class Biharmonic
{
    /// <summary>r^2 (ln r - 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Green(PlanePoint one, PlanePoint other) =>
        (one.X - other.X) * (one.X - other.X) + (one.Y - other.Y) * (one.Y - other.Y) is > 0 and var square
            ? square * (Math.Log(square) / 2 - 1)
            : 0;

    /// <summary>Takes the electrodes' values to the weights of their Green functions.</summary>
    public static Matrix Solver(PlanePoint[] electrodes) =>
        Matrix
            .Build.Dense(electrodes.Length, electrodes.Length, (i, j) => Green(electrodes[i], electrodes[j]))
            .Inverse();
}
