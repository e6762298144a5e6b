namespace EegGpu.Kernels.Lanes;

/// <summary>A 32-bit float a lane: one on a GPU thread, a vector register of them on a CPU.</summary>
internal interface IFloats<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    static abstract int Count { get; }

    /// <summary>
    /// How many running sums a row is dealt into: element i goes to sum i mod Stripe. It is 16 at every
    /// vector width, which makes sums the same bits on every CPU, and 1 for a lone GPU thread.
    /// </summary>
    static abstract int Stripe { get; }

    static abstract implicit operator TFloat(float value);

    static abstract TFloat operator +(TFloat left, TFloat right);

    static abstract TFloat operator -(TFloat left, TFloat right);

    static abstract TFloat operator *(TFloat left, TFloat right);

    static abstract TFloat operator /(TFloat left, TFloat right);

    static abstract TInt operator <(TFloat left, TFloat right);

    static abstract TInt operator >(TFloat left, TFloat right);

    /// <summary>left * right + addend: always fused on a CPU, and at the driver's choice on a GPU.</summary>
    static abstract TFloat MultiplyAdd(TFloat left, TFloat right, TFloat addend);

    static abstract TFloat Sqrt(TFloat value);
    static abstract TFloat Select(TInt mask, TFloat whereTrue, TFloat whereFalse);

    /// <summary>The larger value; <paramref name="right"/> where either is NaN.</summary>
    static abstract TFloat Max(TFloat left, TFloat right);

    /// <summary>The smaller value; <paramref name="right"/> where either is NaN.</summary>
    static abstract TFloat Min(TFloat left, TFloat right);

    static abstract TFloat Convert(TInt value);

    /// <summary>Rounds toward zero. The value must fit an int.</summary>
    static abstract TInt Truncate(TFloat value);

    static abstract TFloat FromBits(TInt bits);
    static abstract TInt ToBits(TFloat value);

    /// <summary>Adds the lanes to a total, four at a time and in order, so that any width rounds alike.</summary>
    static abstract float AddAcross(float total, TFloat value);

    static abstract float MaxAcross(TFloat value);
}
