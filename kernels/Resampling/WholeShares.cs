using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Splits each particle's expected offspring into a whole number and 30 bits of fraction. An item is a tile.
/// </summary>
internal readonly record struct SplitShares(
    Buffer<int> Weights,
    Buffer<ShareScale> Scale,
    Cumulative Kept,
    Cumulative Fractions
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 50;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        ShareScale scale = memory.Read(Scale, 0);
        int first = item * Layout.Tile;
        Buffer<int> weights = Weights.Skip(first);
        Buffer<int> kept = Kept.Values.Skip(first);
        Buffer<int> fractions = Fractions.Values.Skip(first);
        long allKept = 0;
        long allFractions = 0;
        for (int i = 0; i < Layout.Tile; i++)
        {
            long share = scale.Share<TFloat, TInt, TMemory>(memory.Read(weights, i));
            long whole = share >> ShareScale.FractionBits;
            long fraction = (share >> FixedPoint.SpareBits) & (FixedPoint.One - 1);
            memory.Write(kept, i, (int)whole);
            memory.Write(fractions, i, (int)fraction);
            allKept += whole;
            allFractions += fraction;
        }

        memory.Write(Kept.Offsets, item, allKept);
        memory.Write(Fractions.Offsets, item, allFractions);
    }
}

/// <summary>
/// Adds the running count of children that needed no draw to that of the drawn ones. An item is a tile.
/// </summary>
/// <param name="Kept">Each particle's children without a draw.</param>
/// <param name="DrawnMask">-1 if <paramref name="Offspring"/> holds drawn children; 0 if there are none.</param>
/// <param name="Offspring">Receives the cumulative offspring.</param>
internal readonly record struct AddKept(Cumulative Kept, int DrawnMask, Buffer<int> Offspring) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 30;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<int> kept = Kept.Values.Skip(item * Layout.Tile);
        Buffer<int> offspring = Offspring.Skip(item * Layout.Tile);
        int total = (int)memory.Read(Kept.Offsets, item);
        for (int i = 0; i < Layout.Tile; i++)
        {
            total += memory.Read(kept, i);
            memory.Write(offspring, i, total + (memory.Read(offspring, i) & DrawnMask));
        }
    }
}

/// <summary>
/// Branching: each particle gains one more child with the chance of its fraction, independently. An item is a tile.
/// </summary>
internal readonly record struct BranchOrDie(RandomKey Key, Buffer<int> Fractions, Buffer<int> Words, Cumulative Kept)
    : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 45;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        FillRandomWords.Fill<TFloat, TInt, TMemory>(memory, Key, Words, item);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
        {
            // A true mask is -1, so subtracting it adds a child.
            TInt branches = (memory.Load(Words, i) >>> FixedPoint.SpareBits) < memory.Load(Fractions, i);
            memory.Store(Kept.Values, i, memory.Load(Kept.Values, i) - branches);
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, Kept, item);
    }
}

/// <summary>Gives the slots that a varying population fills an equal weight, and the others none.</summary>
internal readonly record struct MarkVacancies(Buffer<long> Population, Buffer<float> LogWeights) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt isFilled = TInt.LaneIndex + item < (int)memory.Read(Population, 0);
        memory.Store(LogWeights, item, TFloat.Select(isFilled, 0f, LogWeight.Dead));
    }
}
