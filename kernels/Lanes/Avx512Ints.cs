using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>Sixteen integers in an AVX-512 register.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Avx512Ints(Vector512<int> value) : IInts<Avx512Ints>
{
    public readonly Vector512<int> Value = value;

    public static Avx512Ints LaneIndex
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512<int>.Indices);
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Avx512Ints(int value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator +(Avx512Ints left, Avx512Ints right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator -(Avx512Ints left, Avx512Ints right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator *(Avx512Ints left, Avx512Ints right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator &(Avx512Ints left, Avx512Ints right) => new(left.Value & right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator |(Avx512Ints left, Avx512Ints right) => new(left.Value | right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator ^(Avx512Ints left, Avx512Ints right) => new(left.Value ^ right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator <<(Avx512Ints value, int bits) => new(value.Value << bits);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator >>(Avx512Ints value, int bits) => new(value.Value >> bits);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator >>>(Avx512Ints value, int bits) => new(value.Value >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator <(Avx512Ints left, Avx512Ints right) =>
        new(Vector512.LessThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints operator >(Avx512Ints left, Avx512Ints right) =>
        new(Vector512.GreaterThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints Equal(Avx512Ints left, Avx512Ints right) => new(Vector512.Equals(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints Min(Avx512Ints left, Avx512Ints right) => new(Vector512.Min(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints Max(Avx512Ints left, Avx512Ints right) => new(Vector512.Max(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static int SumAcross(Avx512Ints value) => Vector512.Sum(value.Value);

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints Select(Avx512Ints mask, Avx512Ints whereTrue, Avx512Ints whereFalse) =>
        new(Vector512.ConditionalSelect(mask.Value, whereTrue.Value, whereFalse.Value));

    [MethodImpl(AggressiveInlining)]
    public static Avx512Ints MultiplyHigh(Avx512Ints left, Avx512Ints right)
    {
        var even = Avx512F.Multiply(left.Value.AsUInt32(), right.Value.AsUInt32());
        var odd = Avx512F.Multiply((left.Value.AsUInt64() >> 32).AsUInt32(), (right.Value.AsUInt64() >> 32).AsUInt32());
        var upperHalves = Vector512.Create(1, 17, 3, 19, 5, 21, 7, 23, 9, 25, 11, 27, 13, 29, 15, 31);
        return new(Avx512F.PermuteVar16x32x2(even.AsInt32(), upperHalves, odd.AsInt32()));
    }

    [MethodImpl(AggressiveInlining)]
    public static int MaxAcross(Avx512Ints value)
    {
        var half = Vector256.Max(value.Value.GetLower(), value.Value.GetUpper());
        return Across.Max(Vector128.Max(half.GetLower(), half.GetUpper()));
    }

    [MethodImpl(AggressiveInlining)]
    public static int CountTrue(Avx512Ints mask) => BitOperations.PopCount(mask.Value.ExtractMostSignificantBits());
}
