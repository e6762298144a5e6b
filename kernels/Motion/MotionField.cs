namespace EegGpu.Kernels.Motion;

/// <summary>Vectors in pixels a frame, a pixel's or a block's.</summary>
/// <param name="Right">Along a row.</param>
/// <param name="Down">Along a column.</param>
/// <param name="Places">For each pixel, where its vector is.</param>
internal readonly record struct MotionField(Buffer<float> Right, Buffer<float> Down, Buffer<int> Places);

internal static class Pixels
{
    [MethodImpl(AggressiveInlining)]
    public static TFloat Gather<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> plane, TInt places)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt> =>
        TFloat.FromBits(memory.Gather(new Buffer<int>(plane.Start), places));
}

/// <summary>
/// A place for each lane. Neighbouring pixels mostly move alike, so their places often lie side by side, and are then
/// read with one load in place of a gather.
/// </summary>
internal readonly struct Places<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private readonly TInt places;
    private readonly int first;
    private readonly bool areSideBySide;

    [MethodImpl(AggressiveInlining)]
    public Places(TInt places)
    {
        this.places = places;
        TInt starts = places - TInt.LaneIndex;
        first = TInt.MaxAcross(starts);
        areSideBySide = TInt.CountTrue(TInt.Equal(starts, first)) == TFloat.Count;
    }

    [MethodImpl(AggressiveInlining)]
    public TFloat Read(TMemory memory, Buffer<float> plane) =>
        areSideBySide ? memory.Load(plane, first) : Pixels.Gather<TFloat, TInt, TMemory>(memory, plane, places);
}
