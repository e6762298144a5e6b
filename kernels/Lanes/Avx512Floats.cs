using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>Sixteen floats in an AVX-512 register.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Avx512Floats(Vector512<float> value) : IFloats<Avx512Floats, Avx512Ints>
{
    public readonly Vector512<float> Value = value;

    public static int Count => 16;
    public static int Stripe => Layout.WidestLanes;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Avx512Floats(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats operator +(Avx512Floats left, Avx512Floats right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats operator -(Avx512Floats left, Avx512Floats right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats operator *(Avx512Floats left, Avx512Floats right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats operator /(Avx512Floats left, Avx512Floats right) => new(left.Value / right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator <(Avx512Floats left, Avx512Floats right) =>
        new(Vector512.LessThan(left.Value, right.Value).AsInt32());

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator >(Avx512Floats left, Avx512Floats right) =>
        new(Vector512.GreaterThan(left.Value, right.Value).AsInt32());

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats Sqrt(Avx512Floats value) => new(Vector512.Sqrt(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats Max(Avx512Floats left, Avx512Floats right) => new(Avx512F.Max(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats Min(Avx512Floats left, Avx512Floats right) => new(Avx512F.Min(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats Convert(Avx512Ints value) => new(Vector512.ConvertToSingle(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints Truncate(Avx512Floats value) => new(Vector512.ConvertToInt32Native(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats FromBits(Avx512Ints bits) => new(bits.Value.As<int, float>());

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints ToBits(Avx512Floats value) => new(value.Value.As<float, int>());

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats MultiplyAdd(Avx512Floats left, Avx512Floats right, Avx512Floats addend) =>
        new(Vector512.FusedMultiplyAdd(left.Value, right.Value, addend.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Floats Select(Avx512Ints mask, Avx512Floats whereTrue, Avx512Floats whereFalse) =>
        new(Vector512.ConditionalSelect(mask.Value.As<int, float>(), whereTrue.Value, whereFalse.Value));

    [MethodImpl(AggressiveInlining)]
    public static float AddAcross(float total, Avx512Floats value)
    {
        var pairs = value.Value + Avx512F.Permute4x32(value.Value, 0b10_11_00_01);
        var fours = pairs + Avx512F.Permute4x32(pairs, 0b01_00_11_10);
        return total + fours.ToScalar() + fours.GetElement(4) + fours.GetElement(8) + fours.GetElement(12);
    }

    [MethodImpl(AggressiveInlining)]
    public static float MaxAcross(Avx512Floats value)
    {
        var half = Vector256.MaxNative(value.Value.GetLower(), value.Value.GetUpper());
        return Across.Max(Vector128.MaxNative(half.GetLower(), half.GetUpper()));
    }
}
