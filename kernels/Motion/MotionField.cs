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
