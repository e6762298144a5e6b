using EegGpu.Kernels.Resampling;

namespace EegGpu.Kernels.Particles;

/// <summary>Makes a population of empty particles of equal weight. Slots beyond it have no weight.</summary>
internal readonly record struct ResetParticles(
    Buffer<int> Counts,
    Buffer<int> Ancestors,
    Buffer<float> LogWeights,
    int Population
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        memory.Store(Counts, item, (TInt)0);
        memory.Store(Ancestors, item, (TInt)0);
        memory.Store(LogWeights, item, TFloat.Select(TInt.LaneIndex + item < Population, 0f, LogWeight.Dead));
    }
}
