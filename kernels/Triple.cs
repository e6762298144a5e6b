namespace EegGpu.Kernels;

/// <summary>A vector in space for each lane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Triple<TFloat, TInt>(TFloat x, TFloat y, TFloat z)
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    public readonly TFloat X = x;
    public readonly TFloat Y = y;
    public readonly TFloat Z = z;

    [MethodImpl(AggressiveInlining)]
    public TFloat Dot(Triple<TFloat, TInt> other) =>
        TFloat.MultiplyAdd(X, other.X, TFloat.MultiplyAdd(Y, other.Y, Z * other.Z));

    [MethodImpl(AggressiveInlining)]
    public Triple<TFloat, TInt> Times(TFloat factor) => new(X * factor, Y * factor, Z * factor);

    [MethodImpl(AggressiveInlining)]
    public Triple<TFloat, TInt> Minus(Triple<TFloat, TInt> other) => new(X - other.X, Y - other.Y, Z - other.Z);

    [MethodImpl(AggressiveInlining)]
    public Triple<TFloat, TInt> Plus(Triple<TFloat, TInt> other, TFloat factor) =>
        new(
            TFloat.MultiplyAdd(other.X, factor, X),
            TFloat.MultiplyAdd(other.Y, factor, Y),
            TFloat.MultiplyAdd(other.Z, factor, Z)
        );
}
