namespace EegGpu.Kernels;

/// <summary>Sizes that are the same on every device, so that results do not depend on the vector width.</summary>
internal static class Layout
{
    /// <summary>Rows are padded to a multiple of this, in place of tail code.</summary>
    public const int WidestLanes = 16;

    /// <summary>The run of elements that one work item sums or scans. Every buffer is padded to it.</summary>
    public const int Tile = 64;

    public static int PadToLanes(int length) => Pieces(length, WidestLanes) * WidestLanes;

    public static int PadToTiles(int length) => Tiles(length) * Tile;

    public static int Tiles(int length) => Pieces(length, Tile);

    public static int Pieces(int length, int size) => (length + size - 1) / size;
}
