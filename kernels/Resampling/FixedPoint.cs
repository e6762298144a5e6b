namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Exponential and logarithm in integers. A GPU may or may not fuse a multiply with an add, which moves the last bit
/// of a float polynomial; these have no such freedom, so every device picks the same ancestors.
/// </summary>
internal static class FixedPoint
{
    /// <summary>The integer weight of the heaviest particle.</summary>
    public const int One = 1 << 30;

    /// <summary>
    /// A 32-bit fraction, such as a random word, shifted right by this is a fraction of <see cref="One"/>.
    /// </summary>
    public const int SpareBits = 2;
}

internal static class FixedPoint<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    private const float Log2OfE = 1.44269504f;

    // The layout of a float.
    private const int MantissaBits = 23;
    private const int ExponentBias = 127;

    // A weight this far below the heaviest rounds to zero, and its halvings still fit an int with this many bits of
    // fraction.
    private const float Deepest = 23f;
    private const int HalvingBits = 25;

    /// <summary>
    /// e^-depth times <see cref="FixedPoint.One"/>, within 2e-6 of its value and then rounded. NaN gives zero.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static TInt Decay(TFloat depth)
    {
        // e^-depth is 2^-halvings: a polynomial for the fraction, and a float's exponent for the whole part.
        TInt halvings = TFloat.Truncate(TFloat.Min(depth, Deepest) * (Log2OfE * (1 << HalvingBits)));
        TInt fraction = halvings << (32 - HalvingBits);
        TInt sum = 0x0054A612 - TInt.MultiplyHigh(fraction, 0x00078809);
        sum = 0x0274F388 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x0E353290 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x3D7F7506 - TInt.MultiplyHigh(fraction, sum);
        sum = unchecked((int)0xB17217DF) - TInt.MultiplyHigh(fraction, sum);
        TFloat mantissa = TFloat.Convert(FixedPoint.One - (TInt.MultiplyHigh(fraction, sum) >>> FixedPoint.SpareBits));

        // A product with a power of two is exact, so fusing it changes nothing.
        TFloat power = TFloat.FromBits((ExponentBias - (halvings >> HalvingBits)) << MantissaBits);
        return TFloat.Truncate(TFloat.MultiplyAdd(mantissa, power, 0.5f));
    }

    /// <summary>An exponential draw, -log2 of a uniform one, with 24 bits of fraction. It is never zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TInt Exponential(TInt word)
    {
        // As a float, a 31-bit draw has its logarithm's whole part in the exponent. A polynomial gives the mantissa's.
        TInt bits = TFloat.ToBits(TFloat.Convert((word >>> 1) | 1));
        TInt fraction = bits << (32 - MantissaBits);
        TInt sum = 0x08082403 - TInt.MultiplyHigh(fraction, 0x018BBD64);
        sum = 0x13BB40C1 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x20A99E5D - TInt.MultiplyHigh(fraction, sum);
        sum = 0x2D3242E5 - TInt.MultiplyHigh(fraction, sum);
        sum = 0x3D710C5E - TInt.MultiplyHigh(fraction, sum);
        sum = 0x5C53C7A3 - TInt.MultiplyHigh(fraction, sum);
        sum = unchecked((int)0xB8AA3882) - TInt.MultiplyHigh(fraction, sum);
        TInt halvings = ExponentBias + 31 - (bits >> MantissaBits);
        TInt logMantissa = TInt.MultiplyHigh(fraction, sum) >>> 7;
        return TInt.Max((halvings << 24) - logMantissa, 1);
    }
}
