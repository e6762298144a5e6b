using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

/// <summary>A stratified sample that is much smaller than its list, by one search a draw. An item is a draw.</summary>
internal readonly record struct DrawFew(Cumulative Weights, RandomKey Key, int Draws, Buffer<int> Chosen) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 100;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Philox.Draw<TInt>(Key, item, 0, out var words);
        long stratum = Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights) / Draws;

        // Every lane holds the same word, so the largest is any of them. It is read as a fraction of the stratum.
        ulong fraction = (ulong)((long)TInt.MaxAcross(words.A) << 32);
        long within = (long)TMemory.MultiplyHigh(fraction, (ulong)stratum);
        memory.Write(Chosen, item, Cumulative<TFloat, TInt, TMemory>.Find(memory, Weights, item * stratum + within));
    }
}
