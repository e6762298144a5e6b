using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Partial resampling: a weight from Low up to but not including High is kept, and the rest are pooled. An item is a
/// tile.
/// </summary>
internal readonly record struct SplitModerate(Buffer<int> Weights, int Low, int High, Cumulative Kept, Cumulative Pool)
    : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
        {
            TInt weight = memory.Load(Weights, i);
            TInt moderate = (weight > Low - 1) & (weight < High);
            memory.Store(Kept.Values, i, moderate & 1);
            memory.Store(Pool.Values, i, TInt.Select(moderate, 0, weight));
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, Kept, item);
        Cumulative<TFloat, TInt, TMemory>.Close(memory, Pool, item);
    }
}

/// <summary>A moderate particle's child keeps its weight; the pool's children share the pool's.</summary>
internal readonly record struct CarryModerate(
    Buffer<int> Ancestors,
    Cumulative Weights,
    Cumulative Kept,
    Cumulative Pool,
    int Population,
    Buffer<float> LogWeights
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        float pooled = Cumulative<TFloat, TInt, TMemory>.Total(memory, Pool);
        float drawn = Population - (int)Cumulative<TFloat, TInt, TMemory>.Total(memory, Kept);
        float perWeight = (float)Population / Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights);
        TInt parent = memory.Load(Ancestors, item);
        TInt wasKept = memory.Gather(Kept.Values, parent) > 0;
        TFloat ownWeight = TFloat.Convert(memory.Gather(Weights.Values, parent));
        TFloat weight = TFloat.Select(wasKept, ownWeight, pooled / drawn);
        memory.Store(LogWeights, item, LaneMath<TFloat, TInt>.Log(weight * perWeight));
    }
}
