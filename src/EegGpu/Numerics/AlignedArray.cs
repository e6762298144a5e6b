using System.Runtime.InteropServices;

namespace EegGpu.Numerics;

/// <summary>An array that starts on a cache line, so that no vector of it straddles two.</summary>
internal sealed unsafe class AlignedArray<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    private readonly byte[] bytes;
    private readonly int start;

    public AlignedArray(int length)
    {
        bytes = GC.AllocateArray<byte>(checked(length * sizeof(T) + CacheLine), pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(bytes, 0) & (CacheLine - 1));
    }

    public Span<T> Span => MemoryMarshal.Cast<byte, T>(bytes.AsSpan(start, bytes.Length - CacheLine));
}
