using System.Numerics;
using EegGpu.Numerics;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads datasets as the types that results hold. A shape that is given must be the stored one.</summary>
internal static class Hdf5Values
{
    public static NdArray<T> Array<T>(this Hdf5Input input, string path, params long[] expected)
        where T : unmanaged, INumber<T>
    {
        double[] values = expected.Length == 0 ? input.Numbers(path) : input.Numbers(path, expected);
        T[] typed = values as T[] ?? System.Array.ConvertAll(values, T.CreateSaturating);
        return new NdArray<T>(typed, [.. input.Shape(path).Select(size => (int)size)]);
    }

    /// <summary>Null if it is absent.</summary>
    public static NdArray<T>? Optional<T>(this Hdf5Input input, string path, params long[] expected)
        where T : unmanaged, INumber<T> => input.Has(path) ? input.Array<T>(path, expected) : null;

    /// <summary>A dataset with one axis.</summary>
    public static IReadOnlyList<double> List(this Hdf5Input input, string path, long count = Hdf5Input.Any) =>
        input.Numbers(path, count).AsReadOnly();

    public static int[] Integers(this Hdf5Input input, string path, long count = Hdf5Input.Any) =>
        input.Array<int>(path, count).Storage;

    /// <summary>A dataset of [point, axis].</summary>
    public static Point3[] Points(this Hdf5Input input, string path, long count = Hdf5Input.Any) =>
        input.Numbers(path, count, 3).ToPoints();

    public static double[,,] Cube(this Hdf5Input input, string path)
    {
        var values = input.Array<double>(path, Hdf5Input.Any, Hdf5Input.Any, Hdf5Input.Any);
        var cube = new double[values.Shape[0], values.Shape[1], values.Shape[2]];
        values.Values.CopyTo(cube.AsSpan<double>());
        return cube;
    }

    /// <summary>An attribute that counts something; zero if it is absent.</summary>
    public static int Count(this Hdf5Input input, string path, string name) => (int)(input.Number(path, name) ?? 0);
}
