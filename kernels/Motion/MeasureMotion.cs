namespace EegGpu.Kernels.Motion;

/// <summary>Takes the frame and its motion at the centre of each cell, as three runs of <c>Cells</c>: level, right and down.</summary>
internal readonly record struct SampleMotion(
    Buffer<float> Frame,
    MotionField Flow,
    Buffer<int> Centres,
    int Cells,
    Buffer<float> Samples
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt pixel = memory.Load(Centres, item),
            vector = memory.Gather(Flow.Places, pixel);
        memory.Store(Samples, item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Frame, pixel));
        memory.Store(Samples, Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Right, vector));
        memory.Store(Samples, 2 * Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Down, vector));
    }
}

/// <summary>The squared error on the scalp of predicting the first frame from the second, read bilinearly along the vectors. An item is one column of a band of rows.</summary>
internal readonly record struct CompensationError(
    Buffer<float> First,
    Buffer<float> Second,
    MotionField Flow,
    Buffer<float> Scalp,
    int Size,
    int Stride,
    Buffer<float> Sums
) : IKernel
{
    public const int Band = 32;

    public static bool ItemPerLane => true;
    public int Cost => 3 * Band;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int column = item % Stride,
            top = item / Stride * Band;
        TFloat sum = 0f,
            columns = TFloat.Convert(TInt.LaneIndex + column);
        for (int row = top; row < Math.Min(top + Band, Size); row++)
        {
            int pixel = row * Stride + column;
            TFloat scalp = memory.Load(Scalp, pixel);
            if (TInt.CountTrue(scalp > 0f) == 0)
                continue;
            TInt vector = memory.Load(Flow.Places, pixel);
            TFloat x = TFloat.Min(
                TFloat.Max(columns + Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Right, vector), 0f),
                Size - 1
            );
            TFloat y = TFloat.Min(
                TFloat.Max(Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Down, vector) + row, 0f),
                Size - 1
            );
            TInt left = TFloat.Truncate(x),
                above = TFloat.Truncate(y),
                at = above * Stride + left;
            TFloat across = x - TFloat.Convert(left),
                upper = Between<TFloat, TInt, TMemory>(memory, at, across),
                lower = Between<TFloat, TInt, TMemory>(memory, at + Stride, across);
            TFloat error =
                (TFloat.MultiplyAdd(lower - upper, y - TFloat.Convert(above), upper) - memory.Load(First, pixel))
                * scalp;
            sum = TFloat.MultiplyAdd(error, error, sum);
        }

        memory.Store(Sums, item, sum);
    }

    [MethodImpl(AggressiveInlining)]
    private TFloat Between<TFloat, TInt, TMemory>(TMemory memory, TInt at, TFloat share)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TFloat left = Pixels.Gather<TFloat, TInt, TMemory>(memory, Second, at);
        return TFloat.MultiplyAdd(Pixels.Gather<TFloat, TInt, TMemory>(memory, Second.Skip(1), at) - left, share, left);
    }
}
