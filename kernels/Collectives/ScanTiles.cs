namespace EegGpu.Kernels.Collectives;

/// <summary>The way up an exclusive scan: each run's total. Integer sums are the same in any order.</summary>
internal readonly record struct TotalTiles(Buffer<long> Values, int Length, Buffer<long> Totals) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 80;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        long total = 0;
        int first = item * ScanTiles.RunLength;
        int end = Math.Min(first + ScanTiles.RunLength, Length);
        for (int i = first; i < end; i++)
            total += memory.Read(Values, i);
        memory.Write(Totals, item, total);
    }
}

/// <summary>The way down, in place. The element after the last receives the total.</summary>
internal readonly record struct ScanTiles(Buffer<long> Values, int Length, Buffer<long> Offsets) : IKernel
{
    /// <summary>The values of one item. With this many, a million particles take three launches.</summary>
    public const int RunLength = 256;

    public static bool ItemPerLane => false;
    public int Cost => 120;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        long total = item == 0 ? 0 : memory.Read(Offsets, item);
        int end = Math.Min((item + 1) * RunLength, Length);
        for (int i = item * RunLength; i < end; i++)
        {
            long value = memory.Read(Values, i);
            memory.Write(Values, i, total);
            total += value;
        }

        if (end == Length)
            memory.Write(Values, Length, total);
    }
}
