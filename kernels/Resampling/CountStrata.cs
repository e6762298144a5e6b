using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Cumulative offspring when each unit stratum holds one point. Stratum k's point is set by Offsets[k &amp; Mask]:
/// a mask of 0 is systematic resampling and -1 is stratified. An item is a tile of particles.
/// </summary>
internal readonly record struct CountStrata(
    Cumulative Weights,
    Buffer<ShareScale> Scale,
    Buffer<int> Offsets,
    int Mask,
    Buffer<int> Offspring
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 50;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        ShareScale scale = memory.Read(Scale, 0);
        Buffer<int> weights = Weights.Values.Skip(item * Layout.Tile);
        Buffer<int> offspring = Offspring.Skip(item * Layout.Tile);
        long total = memory.Read(Weights.Offsets, item);
        for (int i = 0; i < Layout.Tile; i++)
        {
            total += memory.Read(weights, i);
            long reach = scale.Share<TFloat, TInt, TMemory>(total);
            int stratum = (int)(reach >> ShareScale.FractionBits);

            // Every earlier stratum's point counts, and this one's does if its offset carries into the whole part.
            long offset = memory.Read(Offsets, stratum & Mask) & 0xFFFFFFFFL;
            memory.Write(offspring, i, (int)((reach + offset) >> ShareScale.FractionBits));
        }
    }
}
