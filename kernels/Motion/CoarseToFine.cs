namespace EegGpu.Kernels.Motion;

/// <summary>
/// A square grid of vectors, laid out as a frame is. The vectors of every grid are in pixels of the frames.
/// </summary>
/// <param name="X">Each node's column in the frames.</param>
/// <param name="Y">Its row.</param>
/// <param name="Inside">1 at the nodes, and 0 in the margins around them.</param>
/// <param name="Across">The nodes in a row.</param>
/// <param name="Stride">Between rows.</param>
/// <param name="Spacing">Between nodes, in pixels. The first lies half of that from the frame's edge.</param>
internal readonly record struct FlowGrid(
    Buffer<float> X,
    Buffer<float> Y,
    Buffer<float> Inside,
    int Across,
    int Stride,
    float Spacing
);

/// <summary>Starts a grid's vectors from those of a coarser one.</summary>
internal readonly record struct ExpandFlow(FlowGrid Coarse, MotionField From, FlowGrid Fine, MotionField To) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat x = memory.Load(Fine.X, item) / Coarse.Spacing - 0.5f;
        TFloat y = memory.Load(Fine.Y, item) / Coarse.Spacing - 0.5f;
        TFloat right = Pixels.Between<TFloat, TInt, TMemory>(memory, From.Right, Coarse.Across, Coarse.Stride, x, y);
        TFloat down = Pixels.Between<TFloat, TInt, TMemory>(memory, From.Down, Coarse.Across, Coarse.Stride, x, y);
        TFloat inside = memory.Load(Fine.Inside, item);
        memory.Store(To.Right, item, right * inside);
        memory.Store(To.Down, item, down * inside);
    }
}

/// <summary>
/// The brightness constraint between the first frame at each node and the second where its vector leads, so that only
/// the vector's error need be small (Brox et al. 2004). A node has none if either place is off the scalp.
/// </summary>
internal readonly record struct WarpFlow(
    Buffer<float> First,
    Buffer<float> Second,
    int Size,
    int Stride,
    FlowGrid Grid,
    float Step,
    float AlphaSquared,
    MotionField Flow,
    FlowConstraint Constraint
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat fromX = memory.Load(Grid.X, item);
        TFloat fromY = memory.Load(Grid.Y, item);
        TFloat right = memory.Load(Flow.Right, item);
        TFloat down = memory.Load(Flow.Down, item);
        TFloat toX = fromX + right;
        TFloat toY = fromY + down;
        Read<TFloat, TInt, TMemory>(
            memory,
            First,
            fromX,
            fromY,
            out TFloat first,
            out TFloat firstX,
            out TFloat firstY
        );
        Read<TFloat, TInt, TMemory>(
            memory,
            Second,
            toX,
            toY,
            out TFloat second,
            out TFloat secondX,
            out TFloat secondY
        );

        TFloat x = (firstX + secondX) * 0.5f;
        TFloat y = (firstY + secondY) * 0.5f;
        TFloat t = second - first - x * right - y * down;
        TFloat weight = OnScalp<TFloat, TInt>(fromX, fromY) * OnScalp<TFloat, TInt>(toX, toY);
        TFloat root = TFloat.Sqrt(weight / TFloat.MultiplyAdd(weight, x * x + y * y, AlphaSquared));
        memory.Store(Constraint.AlongRow, item, x * root);
        memory.Store(Constraint.AlongColumn, item, y * root);
        memory.Store(Constraint.InTime, item, t * root);
    }

    /// <summary>A frame's level at a place, and its slopes by central differences.</summary>
    [MethodImpl(AggressiveInlining)]
    private void Read<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> frame,
        TFloat x,
        TFloat y,
        out TFloat level,
        out TFloat alongRow,
        out TFloat alongColumn
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        level = Pixels.Between<TFloat, TInt, TMemory>(memory, frame, Size, Stride, x, y);
        TFloat left = Pixels.Between<TFloat, TInt, TMemory>(memory, frame, Size, Stride, x - Step, y);
        TFloat right = Pixels.Between<TFloat, TInt, TMemory>(memory, frame, Size, Stride, x + Step, y);
        TFloat above = Pixels.Between<TFloat, TInt, TMemory>(memory, frame, Size, Stride, x, y - Step);
        TFloat below = Pixels.Between<TFloat, TInt, TMemory>(memory, frame, Size, Stride, x, y + Step);
        alongRow = (right - left) * (0.5f / Step);
        alongColumn = (below - above) * (0.5f / Step);
    }

    /// <summary>1 on the scalp, falling to 0 over its outer tenth, so that no vector jumps at the edge.</summary>
    [MethodImpl(AggressiveInlining)]
    private TFloat OnScalp<TFloat, TInt>(TFloat x, TFloat y)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
    {
        float radius = 0.5f * Size;
        TFloat across = x + (0.5f - radius);
        TFloat along = y + (0.5f - radius);
        TFloat depth = 1f - TFloat.Sqrt(across * across + along * along) / radius;
        return TFloat.Min(TFloat.Max(depth * 10f, 0f), 1f);
    }
}

/// <summary>
/// One Jacobi iteration on a grid whose edge is free: a vector there follows the neighbours that it has, where
/// <see cref="RelaxFlow"/> pulls it toward zero.
/// </summary>
internal readonly record struct RelaxFreeFlow(
    FlowGrid Grid,
    FlowConstraint Constraint,
    MotionField From,
    MotionField To
) : IKernel
{
    // Keeps a place in the margin, which has no neighbours, from dividing by zero.
    private const float Tiny = 1e-20f;

    public static bool ItemPerLane => true;
    public int Cost => 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat inside = memory.Load(Grid.Inside, item);
        TFloat neighbours = Pixels.MeanAround<TFloat, TInt, TMemory>(memory, Grid.Inside.Skip(item), Grid.Stride);
        TFloat scale = inside / (neighbours + Tiny);
        TFloat right = Pixels.MeanAround<TFloat, TInt, TMemory>(memory, From.Right.Skip(item), Grid.Stride) * scale;
        TFloat down = Pixels.MeanAround<TFloat, TInt, TMemory>(memory, From.Down.Skip(item), Grid.Stride) * scale;
        TFloat x = memory.Load(Constraint.AlongRow, item);
        TFloat y = memory.Load(Constraint.AlongColumn, item);
        TFloat t = memory.Load(Constraint.InTime, item);
        TFloat push = 0f - inside * TFloat.MultiplyAdd(x, right, TFloat.MultiplyAdd(y, down, t));
        memory.Store(To.Right, item, TFloat.MultiplyAdd(x, push, right));
        memory.Store(To.Down, item, TFloat.MultiplyAdd(y, push, down));
    }
}
