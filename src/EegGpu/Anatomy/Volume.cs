using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>Values on a lattice of voxels, whose first index varies fastest.</summary>
/// <param name="values">One for each voxel.</param>
/// <param name="size">The voxels along each of the three indices.</param>
/// <param name="toWorld">From a voxel's indices to its centre, in metres.</param>
internal sealed class Volume(float[] values, int[] size, Affine toWorld)
{
    private readonly Affine toVoxel = toWorld.Inverse;

    public float[] Values { get; } = values;

    public int[] Size { get; } = size;

    public Affine ToWorld { get; } = toWorld;

    /// <summary>Zero outside.</summary>
    public float this[int i, int j, int k] =>
        (uint)i < Size[0] && (uint)j < Size[1] && (uint)k < Size[2] ? Values[IndexOf(i, j, k)] : 0;

    public int IndexOf(int i, int j, int k) => i + Size[0] * (j + Size[1] * k);

    public Point3 CentreOf(int index) =>
        ToWorld.Move(new(index % Size[0], index / Size[0] % Size[1], index / Size[0] / Size[1]));

    public Point3 IndicesOf(Point3 place) => toVoxel.Move(place);

    public Volume Moved(Affine move) => new(Values, Size, ToWorld.Then(move));

    public float Nearest(Point3 place)
    {
        var (i, j, k) = IndicesOf(place);
        return this[(int)Math.Round(i), (int)Math.Round(j), (int)Math.Round(k)];
    }

    /// <summary>Whether the middle of its box lies within a sphere.</summary>
    public bool IsCentredIn(Sphere sphere) =>
        ToWorld.Move(new Point3(Size[0], Size[1], Size[2]) / 2).DistanceTo(sphere.Centre) < sphere.Radius;

    /// <summary>Trilinear.</summary>
    public double Between(Point3 place)
    {
        var (x, y, z) = IndicesOf(place);
        var (i, j, k) = ((int)Math.Floor(x), (int)Math.Floor(y), (int)Math.Floor(z));
        double InRow(int row, int sheet) => double.Lerp(this[i, row, sheet], this[i + 1, row, sheet], x - i);
        double InSheet(int sheet) => double.Lerp(InRow(j, sheet), InRow(j + 1, sheet), y - j);
        return double.Lerp(InSheet(k), InSheet(k + 1), z - k);
    }

    /// <summary>The share of a cube in which it is not zero, from 27 places.</summary>
    public double ShareAround(Point3 centre, double side)
    {
        const int Places = 27;
        Point3 Offset(int place) => new Point3(place % 3 - 1, place / 3 % 3 - 1, place / 9 - 1) * (side / 3);
        return Enumerable.Range(0, Places).Count(place => Nearest(centre + Offset(place)) != 0) / (double)Places;
    }

    /// <summary>The smallest box that holds all that is not zero.</summary>
    public Volume Cropped()
    {
        int[] low = [.. Size];
        int[] high = [-1, -1, -1];
        for (int k = 0; k < Size[2]; k++)
        for (int j = 0; j < Size[1]; j++)
        {
            var row = Values.AsSpan(IndexOf(0, j, k), Size[0]);
            if (row.IndexOfAnyExcept(0f) is not (>= 0 and var first))
                continue;
            low = [Math.Min(low[0], first), Math.Min(low[1], j), Math.Min(low[2], k)];
            high = [Math.Max(high[0], row.LastIndexOfAnyExcept(0f)), Math.Max(high[1], j), Math.Max(high[2], k)];
        }

        return high[0] < 0 ? this : Box(low, [.. high.Zip(low, (last, first) => last - first + 1)]);
    }

    private Volume Box(int[] corner, int[] size)
    {
        var toWorld = Affine.Shifting(new(corner[0], corner[1], corner[2])).Then(ToWorld);
        var box = new Volume(new float[size[0] * size[1] * size[2]], size, toWorld);
        for (int k = 0; k < size[2]; k++)
        for (int j = 0; j < size[1]; j++)
            Array.Copy(
                Values,
                IndexOf(corner[0], corner[1] + j, corner[2] + k),
                box.Values,
                box.IndexOf(0, j, k),
                size[0]
            );
        return box;
    }
}
