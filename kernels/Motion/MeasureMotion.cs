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
        TInt vector = Flow.IsInBlocks == 0 ? pixel : memory.Gather(Flow.Places, pixel);
        memory.Store(Samples, item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Frame, pixel));
        memory.Store(Samples, Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Right, vector));
        memory.Store(Samples, 2 * Cells + item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Flow.Down, vector));
    }
}

/// <summary>
/// The squared error on the scalp of predicting the first frame from the second, read bilinearly along the vectors. An
/// item is a row.
/// </summary>
internal readonly record struct CompensationError(
    Buffer<float> First,
    Buffer<float> Second,
    MotionField Flow,
    Buffer<float> Scalp,
    int Size,
    int Stride,
    int FirstRow,
    int RowStep,
    Buffer<float> Sums
) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => Size;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int row = FirstRow + item * RowStep;
        float total = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int column = lane; column < Size; column += TFloat.Stripe)
            {
                int pixel = row * Stride + column;
                TFloat scalp = memory.Load(Scalp, pixel);
                if (TInt.CountTrue(scalp > 0f) == 0)
                    continue;
                TFloat error =
                    (Predict<TFloat, TInt, TMemory>(memory, row, column) - memory.Load(First, pixel)) * scalp;
                sum = TFloat.MultiplyAdd(error, error, sum);
            }

            total = TFloat.AddAcross(total, sum);
        }

        memory.Write(Sums, item, total);
    }

    /// <summary>The second frame where the vectors lead, kept within the frame.</summary>
    [MethodImpl(AggressiveInlining)]
    private TFloat Predict<TFloat, TInt, TMemory>(TMemory memory, int row, int column)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int pixel = row * Stride + column;
        TFloat x =
            TFloat.Convert(TInt.LaneIndex + column) + Component<TFloat, TInt, TMemory>(memory, Flow.Right, pixel);
        TFloat y = Component<TFloat, TInt, TMemory>(memory, Flow.Down, pixel) + row;
        return Pixels.Between<TFloat, TInt, TMemory>(memory, Second, Size, Stride, x, y);
    }

    [MethodImpl(AggressiveInlining)]
    private TFloat Component<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> plane, int pixel)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        if (Flow.IsInBlocks == 0)
            return memory.Load(plane, pixel);
        return Pixels.Gather<TFloat, TInt, TMemory>(memory, plane, memory.Load(Flow.Places, pixel));
    }
}
