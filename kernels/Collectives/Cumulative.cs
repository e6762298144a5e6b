namespace EegGpu.Kernels.Collectives;

/// <summary>
/// Non-negative integers with the 64-bit running total at the start of each tile. Any prefix sum is then within
/// one tile's walk, without the memory traffic of storing them all. The padding of the last tile is zero.
/// </summary>
internal readonly record struct Cumulative(Buffer<int> Values, Buffer<long> Offsets, int Tiles);

internal static class Cumulative<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    [MethodImpl(AggressiveInlining)]
    public static long Total(TMemory memory, Cumulative list) => memory.Read(list.Offsets, list.Tiles);

    /// <summary>The sum of the elements before one.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long Before(TMemory memory, Cumulative list, int index)
    {
        int tile = index / Layout.Tile;
        long total = memory.Read(list.Offsets, tile);
        for (int i = tile * Layout.Tile; i < index; i++)
            total += memory.Read(list.Values, i);
        return total;
    }

    /// <summary>Leaves a freshly written tile's total where the scan expects it.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Close(TMemory memory, Cumulative list, int tile)
    {
        // The halves of each value are summed apart, so that a tile's total cannot overflow a 32-bit lane.
        TInt lower = 0;
        TInt upper = 0;
        for (int i = tile * Layout.Tile; i < (tile + 1) * Layout.Tile; i += TFloat.Count)
        {
            TInt value = memory.Load(list.Values, i);
            lower += value & 0xFFFF;
            upper += value >> 16;
        }

        memory.Write(list.Offsets, tile, ((long)TInt.SumAcross(upper) << 16) + TInt.SumAcross(lower));
    }

    /// <summary>The element that covers a point from 0 up to the total; element 0 when the total is zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Find(TMemory memory, Cumulative list, long point)
    {
        if (point >= Total(memory, list))
            return 0;

        // A binary search for the tile, then a walk along it.
        int tile = 0;
        int remaining = list.Tiles;
        while (remaining > 1)
        {
            int half = remaining >> 1;
            tile += memory.Read(list.Offsets, tile + half) <= point ? half : 0;
            remaining -= half;
        }

        int index = tile * Layout.Tile;
        long total = memory.Read(list.Offsets, tile) + memory.Read(list.Values, index);
        while (total <= point)
        {
            index++;
            total += memory.Read(list.Values, index);
        }

        return index;
    }
}
