namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// The three quadratic B-splines that are not zero at a parameter, by the Cox-de Boor recursion on the clamped knots 0,
/// 1, ... spans.
/// </summary>
internal readonly struct QuadraticBasis<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    /// <summary>The index of the first of the three.</summary>
    public readonly TInt First;

    private readonly TFloat falling;
    private readonly TFloat rising;
    private readonly TFloat left;
    private readonly TFloat right;

    [MethodImpl(AggressiveInlining)]
    public QuadraticBasis(TFloat parameter, int spans)
    {
        First = TInt.Min(TFloat.Truncate(parameter), spans - 1);
        TFloat knot = TFloat.Convert(First);
        rising = parameter - knot;
        falling = 1f - rising;
        left = falling / TFloat.Min(knot + 1f, 2f);
        right = rising / TFloat.Min(spans - knot, 2f);
    }

    [MethodImpl(AggressiveInlining)]
    public TFloat Value(int which)
    {
        if (which == 0)
            return left * falling;
        if (which == 2)
            return right * rising;
        return 1f - left * falling - right * rising;
    }

    [MethodImpl(AggressiveInlining)]
    public TFloat Slope(int which)
    {
        if (which == 0)
            return (0f - left) * 2f;
        if (which == 2)
            return right * 2f;
        return (left - right) * 2f;
    }
}
