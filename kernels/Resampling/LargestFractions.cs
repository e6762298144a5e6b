using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

// Minimum-variance resampling gives the children left over to the largest fractions. The smallest fraction that still
// gets one is found a bit at a time, from the top, by counting: a selection, with no sort and no atomics.

/// <summary>Counts, for each tile, the fractions that reach the threshold's settled bits with one more set.</summary>
internal readonly record struct CountFractions(
    Buffer<int> Fractions,
    Buffer<int> Threshold,
    int Bit,
    Buffer<long> Counts
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int trial = (memory.Read(Threshold, 0) & -Bit) | Bit;
        TInt below = trial - 1;

        // A true mask is -1, so subtracting it counts.
        TInt count = 0;
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
            count -= memory.Load(Fractions, i) > below;
        memory.Write(Counts, item, (long)TInt.SumAcross(count));
    }
}

/// <summary>Keeps that bit if enough fractions reached it. One item.</summary>
internal readonly record struct SettleBit(
    Buffer<long> Reached,
    Buffer<long> Kept,
    int Population,
    int Bit,
    Buffer<int> Threshold
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int higherBits = memory.Read(Threshold, 0) & (-2 * Bit);
        bool enough = memory.Read(Reached, 0) + memory.Read(Kept, 0) >= Population;
        memory.Write(Threshold, 0, higherBits | (enough ? Bit : 0));
    }
}

/// <summary>
/// Gives a child to each fraction above the threshold, and flags those equal to it. An item is a tile.
/// </summary>
internal readonly record struct KeepLargest(
    Buffer<int> Fractions,
    Buffer<int> Threshold,
    Cumulative Kept,
    Cumulative Ties
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt threshold = memory.Read(Threshold, 0);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
        {
            TInt fraction = memory.Load(Fractions, i);

            // A true mask is -1, so subtracting it adds a child.
            memory.Store(Kept.Values, i, memory.Load(Kept.Values, i) - (fraction > threshold));
            memory.Store(Ties.Values, i, TInt.Equal(fraction, threshold) & 1);
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, Kept, item);
        Cumulative<TFloat, TInt, TMemory>.Close(memory, Ties, item);
    }
}

/// <summary>The running count of ties that get one of the last children: the earliest do. An item is a tile.</summary>
internal readonly record struct BreakTies(Cumulative Ties, Buffer<long> Kept, int Population, Buffer<int> Offspring)
    : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 30;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int total = (int)memory.Read(Ties.Offsets, item);
        int left = Population - (int)memory.Read(Kept, 0);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i++)
        {
            total += memory.Read(Ties.Values, i);
            memory.Write(Offspring, i, Math.Min(total, left));
        }
    }
}
