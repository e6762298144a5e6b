using EegGpu.Kernels.Lanes;

namespace EegGpu.Numerics;

/// <summary>One integer as a lane: a GPU thread's, or the host's where it needs a kernel's formula once.</summary>
internal readonly struct ThreadInt(int value) : IInts<ThreadInt>
{
    public readonly int Value = value;

    public static ThreadInt LaneIndex => 0;

    public static implicit operator ThreadInt(int value) => new(value);

    // Signed overflow is undefined in OpenCL C, and compilers do exploit it. Through 64 bits it wraps, and is narrowed
    // again.
    public static ThreadInt operator +(ThreadInt left, ThreadInt right) => (int)((long)left.Value + right.Value);

    public static ThreadInt operator -(ThreadInt left, ThreadInt right) => (int)((long)left.Value - right.Value);

    public static ThreadInt operator *(ThreadInt left, ThreadInt right) => (int)((long)left.Value * right.Value);

    public static ThreadInt operator &(ThreadInt left, ThreadInt right) => left.Value & right.Value;

    public static ThreadInt operator |(ThreadInt left, ThreadInt right) => left.Value | right.Value;

    public static ThreadInt operator ^(ThreadInt left, ThreadInt right) => left.Value ^ right.Value;

    public static ThreadInt operator <<(ThreadInt value, int bits) => value.Value << bits;

    public static ThreadInt operator >>(ThreadInt value, int bits) => value.Value >> bits;

    public static ThreadInt operator >>>(ThreadInt value, int bits) => value.Value >>> bits;

    public static ThreadInt operator <(ThreadInt left, ThreadInt right) => left.Value < right.Value ? -1 : 0;

    public static ThreadInt operator >(ThreadInt left, ThreadInt right) => right < left;

    public static ThreadInt Equal(ThreadInt left, ThreadInt right) => left.Value == right.Value ? -1 : 0;

    public static ThreadInt Select(ThreadInt mask, ThreadInt whereTrue, ThreadInt whereFalse) =>
        mask.Value != 0 ? whereTrue.Value : whereFalse.Value;

    public static ThreadInt Min(ThreadInt left, ThreadInt right) => Math.Min(left.Value, right.Value);

    public static ThreadInt Max(ThreadInt left, ThreadInt right) => Math.Max(left.Value, right.Value);

    public static ThreadInt MultiplyHigh(ThreadInt left, ThreadInt right) =>
        (int)(((left.Value & 0xFFFFFFFFL) * (right.Value & 0xFFFFFFFFL)) >> 32);

    public static int SumAcross(ThreadInt value) => value.Value;

    public static int MaxAcross(ThreadInt value) => value.Value;

    public static int CountTrue(ThreadInt mask) => -mask.Value;
}
