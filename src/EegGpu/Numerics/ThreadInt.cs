using EegGpu.Kernels.Lanes;

namespace EegGpu.Numerics;

/// <summary>One integer as a lane: a GPU thread's, or the host's where it needs a kernel's formula once.</summary>
internal readonly struct ThreadInt<TTeam>(int value) : IInts<ThreadInt<TTeam>>
    where TTeam : struct, ITeam
{
    public readonly int Value = value;

    public static ThreadInt<TTeam> LaneIndex => TTeam.Lane;

    public static implicit operator ThreadInt<TTeam>(int value) => new(value);

    // Signed overflow is undefined in OpenCL C, and compilers do exploit it. Through 64 bits it wraps, and is narrowed
    // again.
    public static ThreadInt<TTeam> operator +(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        (int)((long)left.Value + right.Value);

    public static ThreadInt<TTeam> operator -(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        (int)((long)left.Value - right.Value);

    public static ThreadInt<TTeam> operator *(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        (int)((long)left.Value * right.Value);

    public static ThreadInt<TTeam> operator &(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        left.Value & right.Value;

    public static ThreadInt<TTeam> operator |(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        left.Value | right.Value;

    public static ThreadInt<TTeam> operator ^(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        left.Value ^ right.Value;

    public static ThreadInt<TTeam> operator <<(ThreadInt<TTeam> value, int bits) => value.Value << bits;

    public static ThreadInt<TTeam> operator >>(ThreadInt<TTeam> value, int bits) => value.Value >> bits;

    public static ThreadInt<TTeam> operator >>>(ThreadInt<TTeam> value, int bits) => value.Value >>> bits;

    public static ThreadInt<TTeam> operator <(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        left.Value < right.Value ? -1 : 0;

    public static ThreadInt<TTeam> operator >(ThreadInt<TTeam> left, ThreadInt<TTeam> right) => right < left;

    public static ThreadInt<TTeam> Equal(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        left.Value == right.Value ? -1 : 0;

    public static ThreadInt<TTeam> Select(
        ThreadInt<TTeam> mask,
        ThreadInt<TTeam> whereTrue,
        ThreadInt<TTeam> whereFalse
    ) => mask.Value != 0 ? whereTrue.Value : whereFalse.Value;

    public static ThreadInt<TTeam> Min(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        Math.Min(left.Value, right.Value);

    public static ThreadInt<TTeam> Max(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        Math.Max(left.Value, right.Value);

    public static ThreadInt<TTeam> MultiplyHigh(ThreadInt<TTeam> left, ThreadInt<TTeam> right) =>
        (int)(((left.Value & 0xFFFFFFFFL) * (right.Value & 0xFFFFFFFFL)) >> 32);

    public static int SumAcross(ThreadInt<TTeam> value)
    {
        int sum = value.Value;
        for (int laneBit = 1; laneBit < TTeam.Size; laneBit *= 2)
            sum += TTeam.Exchange(sum, laneBit);
        return sum;
    }

    public static int MaxAcross(ThreadInt<TTeam> value)
    {
        int largest = value.Value;
        for (int laneBit = 1; laneBit < TTeam.Size; laneBit *= 2)
            largest = Math.Max(largest, TTeam.Exchange(largest, laneBit));
        return largest;
    }

    public static int CountTrue(ThreadInt<TTeam> mask) => -SumAcross(mask);
}
