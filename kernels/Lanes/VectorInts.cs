using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>Eight integers on AVX2, or four on NEON and SSE.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct VectorInts(Vector<int> value) : IInts<VectorInts>
{
    public readonly Vector<int> Value = value;

    public static VectorInts LaneIndex
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector<int>.Indices);
    }

    private Vector256<float> AsFloats
    {
        [MethodImpl(AggressiveInlining)]
        get => Value.AsVector256().AsSingle();
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator VectorInts(int value) => new(Vector.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator +(VectorInts left, VectorInts right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator -(VectorInts left, VectorInts right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator *(VectorInts left, VectorInts right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator &(VectorInts left, VectorInts right) => new(left.Value & right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator |(VectorInts left, VectorInts right) => new(left.Value | right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator ^(VectorInts left, VectorInts right) => new(left.Value ^ right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator <<(VectorInts value, int bits) => new(value.Value << bits);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator >>(VectorInts value, int bits) => new(value.Value >> bits);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator >>>(VectorInts value, int bits) => new(value.Value >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator <(VectorInts left, VectorInts right) =>
        new(Vector.LessThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator >(VectorInts left, VectorInts right) =>
        new(Vector.GreaterThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts Equal(VectorInts left, VectorInts right) => new(Vector.Equals(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts Min(VectorInts left, VectorInts right) => new(Vector.Min(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts Max(VectorInts left, VectorInts right) => new(Vector.Max(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static int SumAcross(VectorInts value) => Vector.Sum(value.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts Select(VectorInts mask, VectorInts whereTrue, VectorInts whereFalse)
    {
        // A mask's lanes are whole, so their signs alone can choose, in one instruction for three.
        if (!Avx.IsSupported || Vector<int>.Count != 8)
            return new(Vector.ConditionalSelect(mask.Value, whereTrue.Value, whereFalse.Value));
        return new(Avx.BlendVariable(whereFalse.AsFloats, whereTrue.AsFloats, mask.AsFloats).AsInt32().AsVector());
    }

    [MethodImpl(AggressiveInlining)]
    public static VectorInts MultiplyHigh(VectorInts left, VectorInts right)
    {
        if (Avx2.IsSupported && Vector<int>.Count == 8)
        {
            var a = left.Value.AsVector256();
            var b = right.Value.AsVector256();
            var even = Avx2.Multiply(a.AsUInt32(), b.AsUInt32());
            var odd = Avx2.Multiply((a.AsUInt64() >> 32).AsUInt32(), (b.AsUInt64() >> 32).AsUInt32());
            return new(Avx2.Blend((even >> 32).AsInt32(), odd.AsInt32(), 0b1010_1010).AsVector());
        }

        if (AdvSimd.Arm64.IsSupported && Vector<int>.Count == 4)
        {
            var a = left.Value.AsVector128().AsUInt32();
            var b = right.Value.AsVector128().AsUInt32();
            var lower = AdvSimd.MultiplyWideningLower(a.GetLower(), b.GetLower());
            var upper = AdvSimd.MultiplyWideningUpper(a, b);
            return new(AdvSimd.Arm64.UnzipOdd(lower.AsInt32(), upper.AsInt32()).AsVector());
        }

        Vector.Widen(left.Value.As<int, uint>(), out var leftLower, out var leftUpper);
        Vector.Widen(right.Value.As<int, uint>(), out var rightLower, out var rightUpper);
        return new(Vector.Narrow((leftLower * rightLower) >> 32, (leftUpper * rightUpper) >> 32).As<uint, int>());
    }

    [MethodImpl(AggressiveInlining)]
    public static int MaxAcross(VectorInts value) =>
        Across.Max(
            Vector<int>.Count == 8
                ? Vector128.Max(value.Value.AsVector128(), value.Value.AsVector256().GetUpper())
                : value.Value.AsVector128()
        );

    [MethodImpl(AggressiveInlining)]
    public static int CountTrue(VectorInts mask) => Vector.CountWhereAllBitsSet(mask.Value);
}
