using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

// The Srinivasan sampling process, as Gerber, Chopin and Whiteley (2019) use it. One particle at a time carries the
// fraction of a child that is still open. It meets the next particle's fraction: one of the two is settled, and the
// other carries on. The carried fraction is known in advance, since it is that of the cumulative share. So whether a
// particle takes over is an independent draw, and a carrier's fate is told by the next particle that does.

/// <summary>Holds every meeting at once. An item is a tile of particles.</summary>
/// <param name="Weights">The integer weights.</param>
/// <param name="Scale">Turns them into shares.</param>
/// <param name="Key">The random numbers.</param>
/// <param name="TakesOver">Receives 1 for each particle that becomes the carrier.</param>
/// <param name="Settled">Receives the children that each meeting gives to the particle that it settles: 0 or 1.</param>
/// <param name="Offspring">Receives the cumulative offspring, less what the carrier has yet to get.</param>
internal readonly record struct MeetFractions(
    Cumulative Weights,
    Buffer<ShareScale> Scale,
    RandomKey Key,
    Cumulative TakesOver,
    Buffer<int> Settled,
    Buffer<int> Offspring
) : IKernel
{
    private const long Whole = 1L << ShareScale.FractionBits;

    public static bool ItemPerLane => false;
    public int Cost => 130;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        // The random words wait where the outcomes will go.
        FillRandomWords.Fill<TFloat, TInt, TMemory>(memory, Key, Settled, item);
        ShareScale scale = memory.Read(Scale, 0);
        long total = memory.Read(Weights.Offsets, item);
        long before = scale.Share<TFloat, TInt, TMemory>(total);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i++)
        {
            total += memory.Read(Weights.Values, i);
            long reach = scale.Share<TFloat, TInt, TMemory>(total);
            long own = (reach - before) & (Whole - 1);
            long both = own + (before & (Whole - 1));
            long settled = both >> ShareScale.FractionBits;

            // The chance of taking over is own / both; or, where the two make a child, the same of what each lacks.
            long favouring = settled == 0 ? own : Whole - own;
            long possible = settled == 0 ? both : 2 * Whole - both;
            long draw = ((memory.Read(Settled, i) & int.MaxValue) * possible) >> 31;
            memory.Write(TakesOver.Values, i, draw < favouring ? 1 : 0);
            memory.Write(Settled, i, (int)settled);
            memory.Write(Offspring, i, (int)(reach >> ShareScale.FractionBits));
            before = reach;
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, TakesOver, item);
    }
}

/// <summary>Adds to the cumulative offspring what the carrier there gets in the end. An item is a tile.</summary>
internal readonly record struct SettleCarriers(Cumulative TakesOver, Buffer<int> Settled, Buffer<int> Offspring)
    : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 80;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        // The last carrier is left with no fraction, since the shares add up to a whole number.
        long carriersSoFar = memory.Read(TakesOver.Offsets, item + 1);
        int owed = 0;
        if (carriersSoFar < Cumulative<TFloat, TInt, TMemory>.Total(memory, TakesOver))
            owed = memory.Read(Settled, Cumulative<TFloat, TInt, TMemory>.Find(memory, TakesOver, carriersSoFar));

        for (int i = (item + 1) * Layout.Tile - 1; i >= item * Layout.Tile; i--)
        {
            memory.Write(Offspring, i, memory.Read(Offspring, i) + owed);
            owed += memory.Read(TakesOver.Values, i) * (memory.Read(Settled, i) - owed);
        }
    }
}
