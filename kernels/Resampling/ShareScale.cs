using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Converts weight to expected offspring, with 32 bits of fraction: the upper half of (weight &lt;&lt; Shift) times
/// Multiplier. The total weight gives exactly <c>Draws</c>, so no scheme is ever one particle short.
/// </summary>
internal readonly record struct ShareScale(ulong Multiplier, int Shift, int Draws)
{
    public const int FractionBits = 32;

    [MethodImpl(AggressiveInlining)]
    public long Share<TFloat, TInt, TMemory>(long weight)
        where TMemory : struct, IMemory<TFloat, TInt> =>
        (long)TMemory.MultiplyHigh((ulong)(weight << Shift), Multiplier);
}

/// <summary>Finds the <see cref="ShareScale"/> that spreads a number of draws over a list. One item.</summary>
/// <param name="Weights">The list.</param>
/// <param name="Population">The particles wanted.</param>
/// <param name="AlreadyKept">Holds how many of them need no draw.</param>
/// <param name="Scale">Receives the scale.</param>
internal readonly record struct FindShareScale(
    Cumulative Weights,
    int Population,
    Buffer<long> AlreadyKept,
    Buffer<ShareScale> Scale
) : IKernel
{
    // The total is shifted up to this bit, the highest at which twice a remainder still fits a long.
    private const int TopBit = 61;

    // A share drops the lower 64 bits of its product, and keeps its fraction.
    private const int QuotientBits = 64 + ShareScale.FractionBits;

    public static bool ItemPerLane => false;
    public int Cost => 200;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int draws = Population - (int)memory.Read(AlreadyKept, 0);
        long total = Math.Max(Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights), 1);
        int shift = 0;
        while ((total << shift) < (1L << TopBit))
            shift++;

        // Long division of draws times 2^96 by the shifted total, rounded up.
        long divisor = total << shift;
        long remainder = draws;
        long quotient = 0;
        for (int bit = 0; bit < QuotientBits; bit++)
        {
            long fits = remainder * 2 >= divisor ? 1 : 0;
            remainder = remainder * 2 - fits * divisor;
            quotient = quotient * 2 + fits;
        }

        long roundedUp = quotient + (remainder > 0 ? 1 : 0);
        memory.Write(Scale, 0, new ShareScale((ulong)roundedUp, shift, draws));
    }
}
