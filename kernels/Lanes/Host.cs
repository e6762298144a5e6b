using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>What the CPU's memory types share. The CPU device's memory starts at address zero.</summary>
internal static unsafe class Host
{
    public const byte LowerPairs = 0b01_00_01_00, UpperPairs = 0b11_10_11_10;

    [MethodImpl(AggressiveInlining)]
    public static T* At<T>(Buffer<T> buffer, int index) where T : unmanaged => (T*)(buffer.Start * sizeof(T)) + index;

    [MethodImpl(AggressiveInlining)]
    public static Vector128<int> Four(int* source, int* at) =>
        Vector128.Create(source[at[0]], source[at[1]], source[at[2]], source[at[3]]);

    [MethodImpl(AggressiveInlining)]
    public static ulong MultiplyHigh(ulong left, ulong right) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(left, right) : Math.BigMul(left, right, out _);
}
