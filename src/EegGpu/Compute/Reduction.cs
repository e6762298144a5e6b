using EegGpu.Kernels.Collectives;

namespace EegGpu.Compute;

/// <summary>
/// Reduces rows of floats through a tree of tiles. The tree depends on the length alone, so the order is fixed.
/// </summary>
internal sealed class Reduction
{
    private readonly Device device;
    private readonly int rows;
    private readonly List<Rows> levels = [];

    public Reduction(Workspace workspace, int length, int rows = 1)
    {
        device = workspace.Device;
        this.rows = rows;
        for (int size = Layout.Tiles(length); size > 1; size = Layout.Tiles(size))
            levels.Add(AllocateRows(workspace, size, rows));
    }

    public static Rows AllocateRows(Workspace workspace, int length, int rows)
    {
        int stride = Layout.PadToTiles(length);
        return new Rows(workspace.Allocate<float>((long)rows * stride), length, stride);
    }

    /// <summary>Leaves each row's sum in consecutive elements of <paramref name="sums"/>.</summary>
    public void Sum(Rows input, Buffer<float> sums)
    {
        for (int level = 0; level <= levels.Count; level++)
        {
            var output = level < levels.Count ? levels[level] : new Rows(sums, Length: 1, Stride: 1);
            device.Launch(rows * output.Length, new SumTiles(input, output));
            input = output;
        }
    }

    /// <summary>Finds the largest value of a single row.</summary>
    public void Max(Buffer<float> values, int length, Buffer<float> largest)
    {
        // A level of this tree is shorter than that of the sums, whose buffers so have room.
        for (int level = 0; length > MaxTiles.RunLength; level++)
        {
            int runs = Layout.Pieces(length, MaxTiles.RunLength);
            device.Launch(runs, new MaxTiles(values, length, levels[level].Values));
            (values, length) = (levels[level].Values, runs);
        }

        device.Launch(1, new MaxTiles(values, length, largest));
    }
}
