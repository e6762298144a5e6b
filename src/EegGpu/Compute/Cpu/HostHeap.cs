using System.Runtime.InteropServices;

namespace EegGpu.Compute.Cpu;

/// <summary>
/// Zeroed native memory for the CPU device, aligned to cache lines and on huge pages where Linux offers them.
/// </summary>
internal sealed unsafe partial class HostHeap : IDisposable
{
    private const long CacheLine = 64;
    private const long HugePage = 2 << 20;
    private const int AdviseHugePages = 14; // MADV_HUGEPAGE

    // Buffers that start at the same offset in a page would compete for the same cache sets, so large ones take turns
    // among this many offsets, an odd number of lines apart.
    private const int Staggers = 32;
    private const long StaggerStep = 17 * CacheLine;

    // From the address that was handed out to the one that must be freed.
    private readonly Dictionary<long, nint> blocks = [];

    /// <summary>The machine's memory, or what a container or cluster job is limited to.</summary>
    public static long Capacity => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long Allocate(long bytes)
    {
        bool isLarge = bytes >= HugePage / 2;
        long alignment = isLarge ? HugePage : CacheLine;
        long stagger = isLarge ? blocks.Count % Staggers * StaggerStep : 0;
        long size = RoundUp(bytes + stagger, alignment);
        var block = (nint)NativeMemory.AllocZeroed((nuint)(size + alignment));
        long aligned = RoundUp(block, alignment);
        if (isLarge && OperatingSystem.IsLinux())
            _ = Advise((nint)aligned, (nuint)size, AdviseHugePages);
        long address = aligned + stagger;
        blocks.Add(address, block);
        return address;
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

    private static long RoundUp(long value, long multiple) => (value + multiple - 1) / multiple * multiple;

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
