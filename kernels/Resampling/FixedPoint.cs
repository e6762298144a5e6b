namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Exponential and logarithm in integers. A GPU may or may not fuse a multiply with an add, which moves the last bit
/// of a float polynomial; these have no such freedom, so every device picks the same ancestors.
/// </summary>
internal static class FixedPoint
{
    /// <summary>The integer weight of the heaviest particle.</summary>
    public const int One = 1 << 30;
}

internal static class FixedPoint<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    /// <summary>e^-depth times <see cref="FixedPoint.One"/>, within 2e-6 of its value and then rounded. NaN gives zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TInt Decay(TFloat depth)
    {
        TInt halvings = TFloat.Truncate(TFloat.Min(depth, 23f) * (1.44269504f * (1 << 25)));
        TInt fraction = halvings << 7;
        TInt sum = 0x0054A612 - TInt.MultiplyHigh(fraction, 0x00078809);
        sum = 0x0274F388 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x0E353290 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x3D7F7506 - TInt.MultiplyHigh(fraction, sum);
        sum = unchecked((int)0xB17217DF) - TInt.MultiplyHigh(fraction, sum);
        TFloat mantissa = TFloat.Convert(FixedPoint.One - (TInt.MultiplyHigh(fraction, sum) >>> 2));

        // A product with a power of two is exact, so fusing it changes nothing.
        return TFloat.Truncate(TFloat.MultiplyAdd(mantissa, TFloat.FromBits((127 - (halvings >> 25)) << 23), 0.5f));
    }

    /// <summary>An exponential draw, -log2 of a uniform one, with 24 bits of fraction. It is never zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TInt Exponential(TInt word)
    {
        TInt bits = TFloat.ToBits(TFloat.Convert((word >>> 1) | 1)),
            fraction = bits << 9;
        TInt sum = 0x08082403 - TInt.MultiplyHigh(fraction, 0x018BBD64);
        sum = 0x13BB40C1 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x20A99E5D - TInt.MultiplyHigh(fraction, sum);
        sum = 0x2D3242E5 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x3D710C5E - TInt.MultiplyHigh(fraction, sum);
        sum = 0x5C53C7A3 - TInt.MultiplyHigh(fraction, sum);
        sum = unchecked((int)0xB8AA3882) - TInt.MultiplyHigh(fraction, sum);
        return TInt.Max(((127 + 31 - (bits >> 23)) << 24) - (TInt.MultiplyHigh(fraction, sum) >>> 7), 1);
    }
}
