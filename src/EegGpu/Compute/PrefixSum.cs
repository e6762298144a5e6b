using EegGpu.Kernels.Collectives;

namespace EegGpu.Compute;

/// <summary>
/// A <see cref="Cumulative"/> list with the scan that completes it. The scan is a tree of tiles with no atomics,
/// barriers or shared memory, so the same kernels run on every device.
/// </summary>
internal sealed class PrefixSum
{
    private readonly Device device;
    private readonly List<(Buffer<long> Values, int Length)> levels = [];

    public PrefixSum(Workspace workspace, int length)
    {
        device = workspace.Device;
        int size = Layout.Tiles(length);
        levels.Add((workspace.Allocate<long>(size + 1), size));
        while (size > ScanTiles.RunLength)
        {
            size = Layout.Pieces(size, ScanTiles.RunLength);
            levels.Add((workspace.Allocate<long>(size + 1), size));
        }

        List = new Cumulative(workspace.Allocate<int>(length), levels[0].Values, levels[0].Length);
    }

    public Cumulative List { get; }

    public int Tiles => List.Tiles;

    /// <summary>Holds the sum of the list after a scan.</summary>
    public Buffer<long> Total => List.Offsets.Skip(Tiles);

    /// <summary>Turns the tile totals that a kernel left in the list's offsets into running totals.</summary>
    public void Scan()
    {
        int top = levels.Count - 1;
        for (int level = 0; level < top; level++)
        {
            var (values, length) = levels[level];
            var above = levels[level + 1];
            device.Launch(above.Length, new TotalTiles(values, length, above.Values));
        }

        for (int level = top; level >= 0; level--)
        {
            // The top level is one run, which reads no offset.
            var (values, length) = levels[level];
            Buffer<long> offsets = levels[Math.Min(level + 1, top)].Values;
            device.Launch(Layout.Pieces(length, ScanTiles.RunLength), new ScanTiles(values, length, offsets));
        }
    }
}
