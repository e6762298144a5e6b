using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Turns log-weights into integers, the heaviest being <see cref="FixedPoint.One"/>. An item is a tile.
/// </summary>
internal readonly record struct QuantizeWeights(
    Buffer<float> LogWeights,
    int Count,
    Buffer<float> Largest,
    Cumulative Weights
) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 25;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat largest = memory.Read(Largest, 0);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
        {
            TInt isParticle = TInt.LaneIndex + i < Count;
            TFloat depth = TFloat.Select(isParticle, largest - memory.Load(LogWeights, i), float.MaxValue);
            memory.Store(Weights.Values, i, FixedPoint<TFloat, TInt>.Decay(depth));
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, Weights, item);
    }
}
