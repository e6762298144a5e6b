using System.Runtime.InteropServices;

namespace EegGpu.Compute.Cpu;

/// <summary>Zeroed native memory for the CPU device, aligned to cache lines and on huge pages where Linux offers them.</summary>
internal sealed unsafe partial class HostHeap : IDisposable
{
    private const long CacheLine = 64,
        HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    private readonly Dictionary<long, nint> blocks = [];

    /// <summary>The machine's memory, or what a container or cluster job is limited to.</summary>
    public static long Capacity => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long Allocate(long bytes)
    {
        long alignment = bytes >= HugePage / 2 ? HugePage : CacheLine;

        // Buffers that start at the same offset in a page would compete for the same cache sets.
        long stagger = alignment == HugePage ? blocks.Count % 32 * 17 * CacheLine : 0;
        long size = (bytes + stagger + alignment - 1) / alignment * alignment;
        var block = (nint)NativeMemory.AllocZeroed((nuint)(size + alignment));
        long aligned = (block + alignment - 1) / alignment * alignment;
        if (alignment == HugePage && OperatingSystem.IsLinux())
            _ = Advise((nint)aligned, (nuint)size, AdviseHugePages);
        blocks.Add(aligned + stagger, block);
        return aligned + stagger;
    }

    public void Free(long address)
    {
        if (blocks.Remove(address, out nint block))
            NativeMemory.Free((void*)block);
    }

    public void Dispose()
    {
        foreach (long address in blocks.Keys.ToArray())
            Free(address);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
