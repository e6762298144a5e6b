using EegGpu.Kernels.Lanes;
using EegGpu.Numerics;
using ILGPU;

namespace EegGpu.Compute.Gpu;

/// <summary>The one float lane of a GPU thread.</summary>
internal readonly struct ThreadFloat<TTeam>(float value) : IFloats<ThreadFloat<TTeam>, ThreadInt<TTeam>>
    where TTeam : struct, ITeam
{
    public readonly float Value = value;

    public static int Count => TTeam.Size;
    public static int Stripe => TTeam.Size;

    public static implicit operator ThreadFloat<TTeam>(float value) => new(value);

    public static ThreadFloat<TTeam> operator +(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        left.Value + right.Value;

    public static ThreadFloat<TTeam> operator -(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        left.Value - right.Value;

    public static ThreadFloat<TTeam> operator *(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        left.Value * right.Value;

    public static ThreadFloat<TTeam> operator /(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        left.Value / right.Value;

    public static ThreadInt<TTeam> operator <(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        left.Value < right.Value ? -1 : 0;

    public static ThreadInt<TTeam> operator >(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) => right < left;

    public static ThreadFloat<TTeam> MultiplyAdd(
        ThreadFloat<TTeam> left,
        ThreadFloat<TTeam> right,
        ThreadFloat<TTeam> addend
    ) => left.Value * right.Value + addend.Value;

    public static ThreadFloat<TTeam> Sqrt(ThreadFloat<TTeam> value) => MathF.Sqrt(value.Value);

    public static ThreadFloat<TTeam> Select(
        ThreadInt<TTeam> mask,
        ThreadFloat<TTeam> whereTrue,
        ThreadFloat<TTeam> whereFalse
    ) => mask.Value != 0 ? whereTrue.Value : whereFalse.Value;

    public static ThreadFloat<TTeam> Max(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        Select(left > right, left, right);

    public static ThreadFloat<TTeam> Min(ThreadFloat<TTeam> left, ThreadFloat<TTeam> right) =>
        Select(left < right, left, right);

    public static ThreadFloat<TTeam> Convert(ThreadInt<TTeam> value) => (float)value.Value;

    public static ThreadInt<TTeam> Truncate(ThreadFloat<TTeam> value) => (int)value.Value;

    public static ThreadFloat<TTeam> FromBits(ThreadInt<TTeam> bits) => Interop.IntAsFloat((uint)bits.Value);

    public static ThreadInt<TTeam> ToBits(ThreadFloat<TTeam> value) => (int)Interop.FloatAsInt(value.Value);

    // Both threads of each pair add the same two numbers, so all end with the same bits and take the same branches.
    public static float AddAcross(float total, ThreadFloat<TTeam> value)
    {
        for (int laneBit = 1; laneBit < TTeam.Size; laneBit *= 2)
            value += Exchange(value, laneBit);
        return total + value.Value;
    }

    public static float MaxAcross(ThreadFloat<TTeam> value)
    {
        for (int laneBit = 1; laneBit < TTeam.Size; laneBit *= 2)
            value = Max(value, Exchange(value, laneBit));
        return value.Value;
    }

    private static ThreadFloat<TTeam> Exchange(ThreadFloat<TTeam> value, int laneBit) =>
        FromBits(TTeam.Exchange(ToBits(value).Value, laneBit));
}
