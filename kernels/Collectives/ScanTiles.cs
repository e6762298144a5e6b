namespace EegGpu.Kernels.Collectives;

/// <summary>The way up an exclusive scan: each tile's total. Integer sums are the same in any order.</summary>
internal readonly record struct TotalTiles(Buffer<long> Values, int Length, Buffer<long> Totals) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        long total = 0;
        int first = item * Layout.Tile;
        int end = Math.Min(first + Layout.Tile, Length);
        for (int i = first; i < end; i++)
            total += memory.Read(Values, i);
        memory.Write(Totals, item, total);
    }
}

/// <summary>The way down, in place. The element after the last receives the total.</summary>
internal readonly record struct ScanTiles(Buffer<long> Values, int Length, Buffer<long> Offsets) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 30;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        long total = item == 0 ? 0 : memory.Read(Offsets, item);
        int end = Math.Min((item + 1) * Layout.Tile, Length);
        for (int i = item * Layout.Tile; i < end; i++)
        {
            long value = memory.Read(Values, i);
            memory.Write(Values, i, total);
            total += value;
        }

        if (end == Length)
            memory.Write(Values, Length, total);
    }
}
