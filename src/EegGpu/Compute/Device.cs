using EegGpu.Compute.Cpu;
using EegGpu.Compute.Gpu;
using EegGpu.Numerics;

namespace EegGpu.Compute;

/// <summary>A device that can be opened.</summary>
/// <param name="Name">What to pass to <see cref="Device.Open"/>, such as <c>cuda:0</c>.</param>
/// <param name="Description">The hardware, for people to read.</param>
/// <param name="MemoryBytes">The most memory that a run can use there.</param>
public sealed record DeviceInfo(string Name, string Description, long MemoryBytes);

/// <summary>Where kernels run: a GPU, or the CPU's vector units. Use one from one thread at a time.</summary>
public abstract class Device : IDisposable
{
    private protected Device(DeviceInfo info) => Info = info;

    /// <summary>Which device this is.</summary>
    public DeviceInfo Info { get; }

    /// <summary>Why <c>auto</c> passed over a GPU, in the words of its driver.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    internal virtual bool IsGpu => false;

    /// <summary>
    /// The most loads that one item should make one after another. A kernel that loops over time is launched in parts
    /// of this length.
    /// </summary>
    internal virtual int LongestChain => 100_000_000;

    /// <summary>How many consecutive outputs one work item should make, where a kernel offers the choice.</summary>
    internal abstract int Span { get; }

    /// <summary>
    /// How many small items a launch needs to keep the device busy. Work that has scratch memory for each item goes in
    /// batches of this size.
    /// </summary>
    internal virtual int Breadth => 1 << 16;

    /// <summary>The threads for the work that stays on the host, whichever device runs the kernels.</summary>
    internal HostThreads Threads { get; private set; } = HostThreads.All;

    /// <summary>Lists the GPUs, then the CPU, then ILGPU's simulator.</summary>
    public static IReadOnlyList<DeviceInfo> List() =>
        [.. GpuCatalog.ListGpus(), CpuDevice.Describe(null), GpuCatalog.Simulator];

    /// <summary>Opens a device.</summary>
    /// <param name="name">
    /// <c>auto</c> (the best GPU that opens, else the CPU; see also <see cref="AutomaticDevice"/>), <c>cpu</c>,
    /// <c>cuda[:N]</c>, <c>opencl[:N]</c> or
    /// <c>simulator</c>.
    /// </param>
    /// <param name="threads">
    /// The threads for all work on the CPU; by default, the cores that this process may use.
    /// </param>
    /// <exception cref="InputException">The name is unknown, or no such device is present.</exception>
    /// <exception cref="DeviceException">The driver refuses a GPU that was named.</exception>
    public static Device Open(string name = "auto", int? threads = null)
    {
        if (threads is < 1 or > 4096)
            throw new InputException(
                $"`Threads` is {threads}. Give a number from 1 to 4096, or leave it out to use every core."
            );
        List<string> problems = [];
        var device = name.ToLowerInvariant() switch
        {
            "cpu" => new CpuDevice(threads),
            "auto" => GpuCatalog.OpenBest(problems) ?? new CpuDevice(threads),
            var other => GpuCatalog.Open(other),
        };
        device.Warnings = [.. problems.Select(PassedOver)];
        return device.WithThreads(threads);
    }

    /// <summary>Releases the device's memory and threads.</summary>
    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    internal static string PassedOver(string problem) => $"{problem} That GPU was not used.";

    internal Device WithThreads(int? threads)
    {
        if (threads is { } count)
            Threads = new HostThreads(count);
        return this;
    }

    /// <summary>
    /// The refusal of work that does not fit. From a GPU it says so, since the CPU may have the room.
    /// </summary>
    internal InputException TooSmall(string message, long neededBytes)
    {
        string cause =
            $"{Info.Name} has {Wording.Bytes(Info.MemoryBytes)}, "
            + $"too little for work that takes {Wording.Bytes(neededBytes)}.";
        return new InputException(message, IsGpu ? new DeviceException(cause) : null);
    }

    private protected abstract void Close();

    /// <summary>Returns the byte offset of zeroed memory, aligned to 64 bytes.</summary>
    internal abstract long Allocate(long bytes);

    internal abstract void Free(long offset);

    /// <summary>Announces that about this much more memory is about to be allocated.</summary>
    internal virtual void Reserve(long bytes) { }

    internal abstract void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target)
        where T : unmanaged;

    /// <summary>Waits for earlier launches, then copies.</summary>
    internal abstract void Download<T>(Buffer<T> source, Span<T> target)
        where T : unmanaged;

    /// <summary>Queues a kernel. Launches run in order.</summary>
    internal abstract void Launch<TKernel>(int items, in TKernel kernel)
        where TKernel : unmanaged, IKernel;

    /// <summary>Queues two kernels, where an item of the second needs only the same item of the first.</summary>
    internal virtual void Launch<TFirst, TSecond>(int items, in TFirst first, in TSecond second)
        where TFirst : unmanaged, IKernel
        where TSecond : unmanaged, IKernel
    {
        Launch(items, first);
        Launch(items, second);
    }

    /// <summary>Queues the sweeps of a stencil, by two kernels in turn that each read what the other wrote.</summary>
    /// <param name="items">Of each sweep.</param>
    /// <param name="sweeps">How many.</param>
    /// <param name="reach">An item reads only what items this near to it wrote.</param>
    /// <param name="even">The first sweep's kernel.</param>
    /// <param name="odd">The second's.</param>
    internal virtual void LaunchSweeps<TKernel>(int items, int sweeps, int reach, in TKernel even, in TKernel odd)
        where TKernel : unmanaged, IKernel
    {
        for (int sweep = 0; sweep < sweeps; sweep++)
            Launch(items, sweep % 2 == 0 ? even : odd);
    }

    /// <summary>
    /// Calls the work with the number of each replica of the computation, of which a plain device has one. Meanwhile,
    /// uploads and downloads concern that replica alone.
    /// </summary>
    internal virtual void ForEachReplica(Action<int> work) => work(0);

    /// <summary>
    /// How many independent jobs are best run at once, each on a <see cref="Branch"/>. It is 1 on a GPU.
    /// </summary>
    internal virtual int Branches => 1;

    /// <summary>A device for one thread of its own, which can also read this device's buffers.</summary>
    internal virtual Device Branch() => throw new NotSupportedException();

    /// <summary>Waits for earlier launches.</summary>
    internal virtual void Synchronize() { }

    private protected static int Padded<TKernel>(int items)
        where TKernel : IKernel => TKernel.ItemPerLane ? Layout.PadToLanes(items) : items;
}
