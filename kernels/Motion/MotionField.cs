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

    /// <summary>A square plane between its pixels, bilinearly. A place beyond its edge is moved onto it.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Between<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> plane,
        int size,
        int stride,
        TFloat x,
        TFloat y
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        x = TFloat.Min(TFloat.Max(x, 0f), size - 1);
        y = TFloat.Min(TFloat.Max(y, 0f), size - 1);
        TInt left = TFloat.Truncate(x);
        TInt above = TFloat.Truncate(y);
        TInt corner = above * stride + left;
        memory.GatherPairs(plane, corner, out TFloat upperLeft, out TFloat upperRight);
        memory.GatherPairs(plane.Skip(stride), corner, out TFloat lowerLeft, out TFloat lowerRight);

        TFloat across = x - TFloat.Convert(left);
        TFloat upper = TFloat.MultiplyAdd(upperRight - upperLeft, across, upperLeft);
        TFloat lower = TFloat.MultiplyAdd(lowerRight - lowerLeft, across, lowerLeft);
        return TFloat.MultiplyAdd(lower - upper, y - TFloat.Convert(above), upper);
    }

    /// <summary>The mean of the eight neighbours, with 1/6 for each side and 1/12 for each corner.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat MeanAround<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> at, int stride)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Buffer<float> above = at.Skip(-stride);
        Buffer<float> below = at.Skip(stride);
        TFloat sides = memory.Load(at, -1) + memory.Load(at, 1) + (memory.Load(above, 0) + memory.Load(below, 0));
        TFloat corners =
            memory.Load(above, -1) + memory.Load(above, 1) + (memory.Load(below, -1) + memory.Load(below, 1));
        return TFloat.MultiplyAdd(sides, 2f, corners) * (1f / 12);
    }
}
