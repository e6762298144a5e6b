namespace EegGpu.Kernels.Motion;

/// <summary>
/// Takes the frame and its motion at the centre of each cell, as three runs of <c>Cells</c>: level, right and down.
/// </summary>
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
        TInt pixel = memory.Load(Centres, item);
        TInt vector = memory.Gather(Flow.Places, pixel);
        memory.Store(Samples, item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Frame, pixel));
        memory.Store(Samples, Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Right, vector));
        memory.Store(Samples, 2 * Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Down, vector));
    }
}

/// <summary>
/// The squared error on the scalp of predicting the first frame from the second, read bilinearly along the vectors. An
/// item is one column of a band of rows.
/// </summary>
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
        int column = item % Stride;
        int top = item / Stride * Band;
        TFloat sum = 0f;
        TFloat columns = TFloat.Convert(TInt.LaneIndex + column);
        int bottom = Math.Min(top + Band, Size);
        for (int row = top; row < bottom; row++)
        {
            int pixel = row * Stride + column;
            TFloat scalp = memory.Load(Scalp, pixel);
            if (TInt.CountTrue(scalp > 0f) == 0)
                continue;

            // Where the vector leads, kept within the frame.
            var vector = new Places<TFloat, TInt, TMemory>(memory.Load(Flow.Places, pixel));
            TFloat x = columns + vector.Read(memory, Flow.Right);
            x = TFloat.Min(TFloat.Max(x, 0f), Size - 1);
            TFloat y = vector.Read(memory, Flow.Down) + row;
            y = TFloat.Min(TFloat.Max(y, 0f), Size - 1);

            TInt left = TFloat.Truncate(x);
            TInt above = TFloat.Truncate(y);
            var at = new Places<TFloat, TInt, TMemory>(above * Stride + left);
            TFloat across = x - TFloat.Convert(left);
            TFloat upper = Between(memory, Second, at, across);
            TFloat lower = Between(memory, Second.Skip(Stride), at, across);
            TFloat predicted = TFloat.MultiplyAdd(lower - upper, y - TFloat.Convert(above), upper);
            TFloat error = (predicted - memory.Load(First, pixel)) * scalp;
            sum = TFloat.MultiplyAdd(error, error, sum);
        }

        memory.Store(Sums, item, sum);
    }

    /// <summary>A frame, a share of the way from a pixel to the next in its row.</summary>
    [MethodImpl(AggressiveInlining)]
    private static TFloat Between<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> frame,
        in Places<TFloat, TInt, TMemory> at,
        TFloat share
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TFloat left = at.Read(memory, frame);
        TFloat right = at.Read(memory, frame.Skip(1));
        return TFloat.MultiplyAdd(right - left, share, left);
    }
}
