using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>What the CPU's memory types share.</summary>
internal static unsafe class Host
{
    /// <summary>
    /// The address that the CPU device's offsets count from. It must not be zero: with AVX-512, .NET 10 reads the wrong
    /// place for an address of a scaled index, a small displacement and no base. A displacement this large is never
    /// shortened, and is right.
    /// </summary>
    public const long Origin = 1 << 20;

    // Shuffle controls: from each of two sources, the lower or the upper two of every four elements.
    public const byte LowerPairs = 0b01_00_01_00;
    public const byte UpperPairs = 0b11_10_11_10;

    // The same for the first and third of every four, or the second and fourth.
    public const byte Evens = 0b10_00_10_00;
    public const byte Odds = 0b11_01_11_01;

    [MethodImpl(AggressiveInlining)]
    public static T* At<T>(Buffer<T> buffer, int index)
        where T : unmanaged => (T*)(buffer.Start * sizeof(T) + Origin) + index;

    /// <summary>Gathers the elements at four indices.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<int> Four(int* source, int* at) =>
        Vector128.Create(source[at[0]], source[at[1]], source[at[2]], source[at[3]]);

    /// <summary>Gathers the elements at two indices, each with the one after it.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> TwoPairs(float* source, int* at)
    {
        if (!Sse2.IsSupported)
            return Vector128.Create(*(double*)(source + at[0]), *(double*)(source + at[1])).AsSingle();
        var lower = Sse2.LoadScalarVector128((double*)(source + at[0]));
        return Sse2.LoadHigh(lower, (double*)(source + at[1])).AsSingle();
    }

    [MethodImpl(AggressiveInlining)]
    public static ulong MultiplyHigh(ulong left, ulong right) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(left, right) : Math.BigMul(left, right, out _);
}
