namespace EegGpu.Kernels.Surfaces;

/// <summary>The three quadratic B-splines that are not zero at a parameter, by the Cox-de Boor recursion on the clamped knots 0, 1, ... spans.</summary>
internal readonly struct QuadraticBasis<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    public readonly TInt First;

    private readonly TFloat falling,
        rising,
        left,
        right;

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
    public TFloat Value(int which) =>
        which == 0 ? left * falling
        : which == 2 ? right * rising
        : 1f - left * falling - right * rising;

    [MethodImpl(AggressiveInlining)]
    public TFloat Slope(int which) =>
        (
            which == 0 ? 0f - left
            : which == 2 ? right
            : left - right
        ) * 2f;
}
