namespace EegGpu.Kernels.Surrogates;

/// <summary>Random signs, one for each part of the data in each surrogate.</summary>
/// <param name="Bits">[word, lane], with the signs of 32 parts in a word.</param>
/// <param name="Lanes">The surrogates, padded to the lanes.</param>
internal readonly record struct SignTable(Buffer<int> Bits, int Lanes)
{
    public const int PerWord = 32;

    /// <summary>1 or -1.</summary>
    [MethodImpl(AggressiveInlining)]
    public TFloat Of<TFloat, TInt, TMemory>(TMemory memory, int part, int lane)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TInt word = memory.Load(Bits, part / PerWord * Lanes + lane);
        TInt bit = (word >>> (part % PerWord)) & 1;
        return TFloat.Convert(1 - bit - bit);
    }
}

/// <summary>Writes the signs out as numbers, [part, lane], for a matrix product. An item is one of them.</summary>
internal readonly record struct ExpandSigns(SignTable Signs, Buffer<float> Numbers) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int part = item / Signs.Lanes;
        int lane = item - part * Signs.Lanes;
        memory.Store(Numbers, item, Signs.Of<TFloat, TInt, TMemory>(memory, part, lane));
    }
}
