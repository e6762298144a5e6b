using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

// Minimum-variance resampling gives the children left over to the largest fractions. The smallest fraction that still
// gets one is found a digit at a time, from the top, by counting: a selection, with no sort and no atomics.

/// <summary>One hexadecimal digit of the threshold, while it is settled.</summary>
/// <param name="Threshold">Holds the higher digits. The lower ones are left from an earlier run.</param>
/// <param name="Shift">The place of the digit's lowest bit.</param>
/// <param name="Counts">[digit, run]: how many fractions reach the threshold with that digit.</param>
/// <param name="Runs">The fractions are counted in runs of <see cref="RunLength"/>.</param>
internal readonly record struct ThresholdDigit(Buffer<int> Threshold, int Shift, Buffer<int> Counts, int Runs)
{
    public const int Bits = 4;
    public const int RunLength = 1024;

    /// <summary>A fraction has 30 bits, of which the first digit takes what the others leave.</summary>
    public const int FirstShift = 28;

    public int Values => Shift == FirstShift ? FixedPoint.One >> FirstShift : 1 << Bits;

    [MethodImpl(AggressiveInlining)]
    public Buffer<int> CountsOf(int digit) => Counts.Skip(digit * Layout.PadToLanes(Runs));

    /// <summary>The threshold's higher digits, then this one, and then zeros.</summary>
    [MethodImpl(AggressiveInlining)]
    public int With(int threshold, int digit) => (threshold & (-Values << Shift)) | (digit << Shift);
}

/// <summary>Counts the fractions that reach the threshold, for each value of its digit. An item is a run.</summary>
internal readonly record struct CountFractions(Cumulative Fractions, ThresholdDigit Digit) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 400;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int threshold = memory.Read(Digit.Threshold, 0);
        int end = Math.Min((item + 1) * ThresholdDigit.RunLength, Fractions.Tiles * Layout.Tile);
        for (int digit = 1; digit < Digit.Values; digit++)
        {
            // A true mask is -1, so subtracting it counts.
            TInt below = Digit.With(threshold, digit) - 1;
            TInt count = 0;
            for (int i = item * ThresholdDigit.RunLength; i < end; i += TFloat.Count)
                count -= memory.Load(Fractions.Values, i) > below;
            memory.Write(Digit.CountsOf(digit), item, TInt.SumAcross(count));
        }
    }
}

/// <summary>Keeps the highest value of the digit that enough fractions reached. One item.</summary>
internal readonly record struct SettleDigit(ThresholdDigit Digit, Buffer<long> Kept, int Population) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => Digit.Runs;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int wanted = Population - (int)memory.Read(Kept, 0);
        int highest = 0;
        for (int digit = 1; digit < Digit.Values; digit++)
        {
            TInt reached = 0;
            for (int run = 0; run < Digit.Runs; run += TFloat.Count)
                reached += memory.Load(Digit.CountsOf(digit), run);
            highest = TInt.SumAcross(reached) >= wanted ? digit : highest;
        }

        memory.Write(Digit.Threshold, 0, Digit.With(memory.Read(Digit.Threshold, 0), highest));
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
    public static bool WantsTeam => true;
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
