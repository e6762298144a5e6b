namespace EegGpu.Kernels.Lanes;

/// <summary>A 32-bit integer a lane; arithmetic wraps. A comparison gives a mask: -1 for true, 0 for false.</summary>
internal interface IInts<TInt>
    where TInt : struct, IInts<TInt>
{
    /// <summary>0, 1, 2... across the lanes.</summary>
    static abstract TInt LaneIndex { get; }

    static abstract implicit operator TInt(int value);

    static abstract TInt operator +(TInt left, TInt right);

    static abstract TInt operator -(TInt left, TInt right);

    static abstract TInt operator *(TInt left, TInt right);

    static abstract TInt operator &(TInt left, TInt right);

    static abstract TInt operator |(TInt left, TInt right);

    static abstract TInt operator ^(TInt left, TInt right);

    static abstract TInt operator <<(TInt value, int bits);

    static abstract TInt operator >>(TInt value, int bits);

    static abstract TInt operator >>>(TInt value, int bits);

    static abstract TInt operator <(TInt left, TInt right);

    static abstract TInt operator >(TInt left, TInt right);

    static abstract TInt Equal(TInt left, TInt right);
    static abstract TInt Select(TInt mask, TInt whereTrue, TInt whereFalse);
    static abstract TInt Min(TInt left, TInt right);
    static abstract TInt Max(TInt left, TInt right);

    /// <summary>The upper half of the unsigned 64-bit product.</summary>
    static abstract TInt MultiplyHigh(TInt left, TInt right);

    static abstract int SumAcross(TInt value);
    static abstract int MaxAcross(TInt value);
    static abstract int CountTrue(TInt mask);
}
