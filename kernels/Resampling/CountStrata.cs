using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Cumulative offspring when each unit stratum holds one point. Stratum k's point is set by Offsets[k &amp; Mask]:
/// a mask of 0 is systematic resampling and -1 is stratified. An item is a span of particles within a
/// tile. With a span of one, as on a GPU, neighbouring threads read the same weights and write side by side.
/// </summary>
internal readonly record struct CountStrata(
    Cumulative Weights,
    Buffer<ShareScale> Scale,
    Buffer<int> Offsets,
    int Mask,
    Buffer<int> Offspring,
    int Span
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => Span;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        ShareScale scale = memory.Read(Scale, 0);
        int first = item * Span;
        Buffer<int> weights = Weights.Values.Skip(first);
        Buffer<int> offspring = Offspring.Skip(first);
        long total = Cumulative<TFloat, TInt, TMemory>.Before(memory, Weights, first);
        long sharedOffset = memory.Read(Offsets, 0) & 0xFFFFFFFFL;
        for (int i = 0; i < Span; i++)
        {
            total += memory.Read(weights, i);
            long reach = scale.Share<TFloat, TInt, TMemory>(total);
            int stratum = (int)(reach >> ShareScale.FractionBits);

            // Every earlier stratum's point counts, and this one's does if its offset carries into the whole part.
            long offset = Mask == 0 ? sharedOffset : memory.Read(Offsets, stratum) & 0xFFFFFFFFL;
            memory.Write(offspring, i, (int)((reach + offset) >> ShareScale.FractionBits));
        }
    }
}
