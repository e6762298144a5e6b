using EegGpu.Kernels.Lanes;
using EegGpu.Numerics;
using ILGPU;

namespace EegGpu.Compute.Gpu;

/// <summary>The one float lane of a GPU thread.</summary>
internal readonly struct ThreadFloat(float value) : IFloats<ThreadFloat, ThreadInt>
{
    public readonly float Value = value;

    public static int Count => 1;
    public static int Stripe => 1;

    public static implicit operator ThreadFloat(float value) => new(value);

    public static ThreadFloat operator +(ThreadFloat left, ThreadFloat right) => left.Value + right.Value;

    public static ThreadFloat operator -(ThreadFloat left, ThreadFloat right) => left.Value - right.Value;

    public static ThreadFloat operator *(ThreadFloat left, ThreadFloat right) => left.Value * right.Value;

    public static ThreadFloat operator /(ThreadFloat left, ThreadFloat right) => left.Value / right.Value;

    public static ThreadInt operator <(ThreadFloat left, ThreadFloat right) => left.Value < right.Value ? -1 : 0;

    public static ThreadInt operator >(ThreadFloat left, ThreadFloat right) => right < left;

    public static ThreadFloat MultiplyAdd(ThreadFloat left, ThreadFloat right, ThreadFloat addend) =>
        left.Value * right.Value + addend.Value;

    public static ThreadFloat Sqrt(ThreadFloat value) => MathF.Sqrt(value.Value);

    public static ThreadFloat Select(ThreadInt mask, ThreadFloat whereTrue, ThreadFloat whereFalse) =>
        mask.Value != 0 ? whereTrue.Value : whereFalse.Value;

    public static ThreadFloat Max(ThreadFloat left, ThreadFloat right) => Select(left > right, left, right);

    public static ThreadFloat Min(ThreadFloat left, ThreadFloat right) => Select(left < right, left, right);

    public static ThreadFloat Convert(ThreadInt value) => (float)value.Value;

    public static ThreadInt Truncate(ThreadFloat value) => (int)value.Value;

    public static ThreadFloat FromBits(ThreadInt bits) => Interop.IntAsFloat((uint)bits.Value);

    public static ThreadInt ToBits(ThreadFloat value) => (int)Interop.FloatAsInt(value.Value);

    public static float AddAcross(float total, ThreadFloat value) => total + value.Value;

    public static float MaxAcross(ThreadFloat value) => value.Value;
}
