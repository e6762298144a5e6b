namespace EegGpu.Kernels.Motion;

/// <summary>A Gaussian of one pixel's deviation along one axis, whose neighbours are <c>Step</c> apart.</summary>
internal readonly record struct SmoothAxis(Buffer<float> Source, Buffer<float> Target, int Step, PixelRuns Runs)
    : IKernel
{
    // The Gaussian at 0 to 3 pixels from its centre, scaled so that the seven taps sum to 1.
    private const float Tap0 = 0.39905028f;
    private const float Tap1 = 0.24203623f;
    private const float Tap2 = 0.05400558f;
    private const float Tap3 = 0.00443305f;

    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int pixel = Runs.Pixel(item);
        Buffer<float> at = Source.Skip(pixel);
        TFloat sum = memory.Load(at, 0) * Tap0;
        sum = TFloat.MultiplyAdd(memory.Load(at, -Step) + memory.Load(at, Step), Tap1, sum);
        sum = TFloat.MultiplyAdd(memory.Load(at, -2 * Step) + memory.Load(at, 2 * Step), Tap2, sum);
        sum = TFloat.MultiplyAdd(memory.Load(at, -3 * Step) + memory.Load(at, 3 * Step), Tap3, sum);
        memory.Store(Target, pixel, sum);
    }
}

/// <summary>
/// The brightness constraint at each pixel, divided by the root of alpha squared plus the squared gradient, so that an
/// iteration has no division.
/// </summary>
internal readonly record struct FlowConstraint(Buffer<float> AlongRow, Buffer<float> AlongColumn, Buffer<float> InTime)
{
    /// <summary>Stands in <see cref="InTime"/> off the scalp, where the flow is held at zero.</summary>
    public const float Outside = 1e30f;
}

/// <summary>
/// Horn and Schunck's (1981) derivatives over a 2 x 2 x 2 cube, and their first iteration, which starts from no flow.
/// </summary>
internal readonly record struct StartFlow(
    Buffer<float> First,
    Buffer<float> Second,
    Buffer<float> Scalp,
    int Stride,
    float AlphaSquared,
    MotionField Flow,
    FlowConstraint Constraint,
    int KeepsConstraint,
    PixelRuns Runs = default
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int pixel = Runs.Pixel(item);
        TFloat scalp = memory.Load(Scalp, pixel);
        if (TInt.CountTrue(scalp > 0f) + KeepsConstraint == 0)
            return;
        Buffer<float> first = First.Skip(pixel);
        Buffer<float> second = Second.Skip(pixel);

        // The cube's corners, in the first frame and the second:
        //   a b   e f
        //   c d   g h
        TFloat a = memory.Load(first, 0);
        TFloat b = memory.Load(first, 1);
        TFloat c = memory.Load(first, Stride);
        TFloat d = memory.Load(first, Stride + 1);
        TFloat e = memory.Load(second, 0);
        TFloat f = memory.Load(second, 1);
        TFloat g = memory.Load(second, Stride);
        TFloat h = memory.Load(second, Stride + 1);

        // Differences along the two diagonals, whose sum and difference are those along a row and a column.
        TFloat falling = d - a + (h - e);
        TFloat rising = b - c + (f - g);
        TFloat x = (falling + rising) * 0.25f;
        TFloat y = (falling - rising) * 0.25f;
        TFloat t = (e - a + (f - b) + (g - c) + (h - d)) * 0.25f;

        TFloat inverse = scalp / TFloat.MultiplyAdd(x, x, TFloat.MultiplyAdd(y, y, AlphaSquared));
        TFloat push = 0f - t * inverse;
        memory.Store(Flow.Right, pixel, x * push);
        memory.Store(Flow.Down, pixel, y * push);
        if (KeepsConstraint == 0)
            return;

        TFloat root = TFloat.Sqrt(inverse);
        memory.Store(Constraint.AlongRow, pixel, x * root);
        memory.Store(Constraint.AlongColumn, pixel, y * root);
        memory.Store(Constraint.InTime, pixel, TFloat.Select(scalp > 0f, t * root, FlowConstraint.Outside));
    }
}

/// <summary>One Jacobi iteration: each vector becomes its neighbours' mean, moved toward its own constraint.</summary>
internal readonly record struct RelaxFlow(FlowConstraint Constraint, MotionField From, MotionField To, int Stride)
    : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat t = memory.Load(Constraint.InTime, item);
        TInt onScalp = t < FlowConstraint.Outside;
        if (TInt.CountTrue(onScalp) == 0)
            return;
        TFloat right = Pixels.MeanAround<TFloat, TInt, TMemory>(memory, From.Right.Skip(item), Stride);
        TFloat down = Pixels.MeanAround<TFloat, TInt, TMemory>(memory, From.Down.Skip(item), Stride);
        TFloat x = memory.Load(Constraint.AlongRow, item);
        TFloat y = memory.Load(Constraint.AlongColumn, item);
        TFloat push = 0f - TFloat.MultiplyAdd(x, right, TFloat.MultiplyAdd(y, down, t));
        memory.Store(To.Right, item, TFloat.Select(onScalp, TFloat.MultiplyAdd(x, push, right), 0f));
        memory.Store(To.Down, item, TFloat.Select(onScalp, TFloat.MultiplyAdd(y, push, down), 0f));
    }
}
