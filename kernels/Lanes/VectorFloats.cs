using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>Eight floats on AVX2, or four on NEON and SSE.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct VectorFloats(Vector<float> value) : IFloats<VectorFloats, VectorInts>
{
    public readonly Vector<float> Value = value;

    public static int Count => Vector<float>.Count;
    public static int Stripe => Layout.WidestLanes;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator VectorFloats(float value) => new(Vector.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats operator +(VectorFloats left, VectorFloats right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats operator -(VectorFloats left, VectorFloats right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats operator *(VectorFloats left, VectorFloats right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats operator /(VectorFloats left, VectorFloats right) => new(left.Value / right.Value);

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator <(VectorFloats left, VectorFloats right) =>
        new(Vector.LessThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts operator >(VectorFloats left, VectorFloats right) =>
        new(Vector.GreaterThan(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats Sqrt(VectorFloats value) => new(Vector.SquareRoot(value.Value));

    // The x86 instructions treat NaN as the interface asks, and ARM's do not.
    [MethodImpl(AggressiveInlining)]
    public static VectorFloats Max(VectorFloats left, VectorFloats right) =>
        Sse.IsSupported ? new(Vector.MaxNative(left.Value, right.Value)) : Select(left > right, left, right);

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats Min(VectorFloats left, VectorFloats right) =>
        Sse.IsSupported ? new(Vector.MinNative(left.Value, right.Value)) : Select(left < right, left, right);

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats Convert(VectorInts value) => new(Vector.ConvertToSingle(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorInts Truncate(VectorFloats value) => new(Vector.ConvertToInt32Native(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats FromBits(VectorInts bits) => new(bits.Value.As<int, float>());

    [MethodImpl(AggressiveInlining)]
    public static VectorInts ToBits(VectorFloats value) => new(value.Value.As<float, int>());

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats MultiplyAdd(VectorFloats left, VectorFloats right, VectorFloats addend) =>
        new(Vector.FusedMultiplyAdd(left.Value, right.Value, addend.Value));

    [MethodImpl(AggressiveInlining)]
    public static VectorFloats Select(VectorInts mask, VectorFloats whereTrue, VectorFloats whereFalse) =>
        FromBits(VectorInts.Select(mask, ToBits(whereTrue), ToBits(whereFalse)));

    [MethodImpl(AggressiveInlining)]
    public static float AddAcross(float total, VectorFloats value)
    {
        total += Across.Sum(value.Value.AsVector128());
        return Count == 8 ? total + Across.Sum(value.Value.AsVector256().GetUpper()) : total;
    }

    [MethodImpl(AggressiveInlining)]
    public static float MaxAcross(VectorFloats value) =>
        Across.Max(
            Count == 8
                ? Vector128.MaxNative(value.Value.AsVector128(), value.Value.AsVector256().GetUpper())
                : value.Value.AsVector128()
        );
}
