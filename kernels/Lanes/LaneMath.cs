namespace EegGpu.Kernels.Lanes;

/// <summary>
/// Elementary functions from multiplies and adds alone. A GPU's own are coarse approximations and a C library's
/// differ between machines; these give the same bits on every CPU. The polynomials are Chebyshev interpolants.
/// </summary>
internal static class LaneMath<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    // ln 2 in two parts. The first has few enough bits for its product with an exponent to be exact.
    private const float Ln2Coarse = 0.693359375f;
    private const float Ln2Fine = -2.12194440e-4f;
    private const float Ln2 = 0.693147181f;
    private const float Log2OfE = 1.44269504f;

    // The layout of a float.
    private const int MantissaBits = 23;
    private const int MantissaMask = (1 << MantissaBits) - 1;
    private const int ExponentBias = 127;
    private const float LeastNormal = 1.2e-38f;

    // A little below this, e^x is too small for a normal float.
    private const float LowestPower = -87f;

    /// <summary>e^x for x up to 88, within 2e-7 of its value. Below -87 it is zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Exp(TFloat x)
    {
        // e^x = 2^exponent e^rest, where the exponent is the whole number nearest to x / ln 2.
        TFloat clamped = TFloat.Max(x, LowestPower);
        TInt biasedExponent = TFloat.Truncate(TFloat.MultiplyAdd(clamped, Log2OfE, ExponentBias + 0.5f));
        TFloat exponent = TFloat.Convert(biasedExponent - ExponentBias);
        TFloat rest = TFloat.MultiplyAdd(exponent, -Ln2Fine, TFloat.MultiplyAdd(exponent, -Ln2Coarse, clamped));
        TFloat sum = TFloat.MultiplyAdd(rest, 0.00139262685f, 0.00836317853f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.0416665536f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.16666577f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.5f);
        sum = TFloat.MultiplyAdd(rest * rest, sum, rest) + 1f;
        return TFloat.Select(x < LowestPower, 0f, sum * TFloat.FromBits(biasedExponent << MantissaBits));
    }

    /// <summary>ln x for any positive normal float, within 3e-7 of its value.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Log(TFloat x)
    {
        // x = 2^exponent (1 + rest), with 1 + rest from half the root of 2, whose bits these are, up to the root.
        const int HalfRootTwo = 0x3F3504F3;
        TInt shifted = TFloat.ToBits(x) - HalfRootTwo;
        TFloat exponent = TFloat.Convert(shifted >> MantissaBits);
        TFloat rest = TFloat.FromBits((shifted & MantissaMask) + HalfRootTwo) - 1f;
        TFloat sum = TFloat.MultiplyAdd(rest, 0.0878726551f, -0.14159647f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.148347868f);
        sum = TFloat.MultiplyAdd(rest, sum, -0.165884885f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.199720497f);
        sum = TFloat.MultiplyAdd(rest, sum, -0.250011477f);
        sum = TFloat.MultiplyAdd(rest, sum, 0.333336706f);
        sum = TFloat.MultiplyAdd(rest, sum, -0.499999971f);
        return TFloat.MultiplyAdd(exponent, Ln2, TFloat.MultiplyAdd(rest * rest, sum, rest));
    }

    /// <summary>sin(2 pi turns) for turns from -1/2 to 1/2, within 6e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Sin(TFloat turns)
    {
        TFloat square = turns * turns;
        TFloat sum = TFloat.MultiplyAdd(square, 3.23778013f, -14.8995785f);
        sum = TFloat.MultiplyAdd(square, sum, 42.0258515f);
        sum = TFloat.MultiplyAdd(square, sum, -76.7030056f);
        sum = TFloat.MultiplyAdd(square, sum, 81.6051308f);
        sum = TFloat.MultiplyAdd(square, sum, -41.3417004f);
        return turns * TFloat.MultiplyAdd(square, sum, 6.2831853f);
    }

    /// <summary>The angle of the point (run, rise), from -pi to pi and within 4e-7 of its value.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Atan2(TFloat rise, TFloat run)
    {
        // The angle to the nearer axis has a tangent of at most 1.
        TFloat up = TFloat.Max(rise, 0f - rise);
        TFloat across = TFloat.Max(run, 0f - run);
        TFloat tangent = TFloat.Min(up, across) / TFloat.Max(TFloat.Max(up, across), LeastNormal);
        TFloat square = tangent * tangent;
        TFloat sum = TFloat.MultiplyAdd(square, 0.0027662835f, -0.0157312491f);
        sum = TFloat.MultiplyAdd(square, sum, 0.0421376236f);
        sum = TFloat.MultiplyAdd(square, sum, -0.0745685482f);
        sum = TFloat.MultiplyAdd(square, sum, 0.106183706f);
        sum = TFloat.MultiplyAdd(square, sum, -0.141977978f);
        sum = TFloat.MultiplyAdd(square, sum, 0.19991872f);
        sum = TFloat.MultiplyAdd(square, sum, -0.333330367f);
        TFloat angle = tangent * TFloat.MultiplyAdd(square, sum, 1f);
        angle = TFloat.Select(up > across, MathF.PI / 2 - angle, angle);
        angle = TFloat.Select(run < 0f, MathF.PI - angle, angle);
        return TFloat.Select(rise < 0f, 0f - angle, angle);
    }

    /// <summary>cos(2 pi turns) for turns from -1/2 to 1/2, within 6e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Cos(TFloat turns)
    {
        TFloat square = turns * turns;
        TFloat sum = TFloat.MultiplyAdd(square, 6.52770596f, -25.9668846f);
        sum = TFloat.MultiplyAdd(square, sum, 60.1674298f);
        sum = TFloat.MultiplyAdd(square, sum, -85.4501134f);
        sum = TFloat.MultiplyAdd(square, sum, 64.9391159f);
        sum = TFloat.MultiplyAdd(square, sum, -19.7392045f);
        return TFloat.MultiplyAdd(square, sum, 1f);
    }
}
