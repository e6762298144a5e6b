namespace EegGpu.Kernels.Motion;

/// <summary>Vectors in pixels a frame, a pixel's or a block's.</summary>
/// <param name="Right">Along a row.</param>
/// <param name="Down">Along a column.</param>
/// <param name="Places">For each pixel, where its vector is; unused if each has its own.</param>
/// <param name="IsInBlocks">1 if pixels share their vectors, else 0.</param>
internal readonly record struct MotionField(
    Buffer<float> Right,
    Buffer<float> Down,
    Buffer<int> Places = default,
    int IsInBlocks = 0
);

/// <summary>Lays consecutive work items over runs of pixels, with a gap after each run.</summary>
internal readonly record struct PixelRuns(int Start, int Length, int Gap)
{
    [MethodImpl(AggressiveInlining)]
    public int Pixel(int item) => Start + (Gap == 0 ? item : item + item / Length * Gap);
}

internal static class Pixels
{
    [MethodImpl(AggressiveInlining)]
    public static TFloat Gather<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> plane, TInt places)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt> =>
        TFloat.FromBits(memory.Gather(new Buffer<int>(plane.Start), places));
}
