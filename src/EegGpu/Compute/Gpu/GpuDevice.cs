using ILGPU.Runtime;

namespace EegGpu.Compute.Gpu;

/// <summary>Runs kernels through ILGPU, one lane a thread: CUDA, OpenCL, or ILGPU's own simulator.</summary>
internal sealed class GpuDevice(DeviceInfo info, GpuRuntime runtime) : Device(info)
{
    // Work is reckoned in the nanoseconds of one CPU core, and even a small card is as fast as several. So this much
    // in one launch stays far from the two seconds at which Windows resets a card that drives a display.
    private const long MostWorkAtOnce = 1_000_000_000;

    // The host waits after that much work, or after this many launches, so that progress and Ctrl-C stay true.
    private const int MostQueuedLaunches = 512;

    // A launch keeps this many threads, however costly its items. It is a multiple of every group and team.
    private const int LeastThreads = 1 << 15;

    private readonly GpuHeap heap = new(runtime.Accelerator, info);
    private long queuedWork;
    private int queuedLaunches;

    internal override int Span => 1;

    internal override bool IsGpu => true;

    // Each load in a chain waits 150 to 250 clocks, so this takes about a hundredth of a second.
    internal override int LongestChain => 100_000;

    private AcceleratorStream Stream => runtime.Accelerator.DefaultStream;

    internal override long Allocate(long bytes)
    {
        try
        {
            return heap.Allocate(bytes);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    internal override void Free(long offset) => heap.Free(offset);

    internal override void Reserve(long bytes)
    {
        try
        {
            heap.Reserve(bytes);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target)
    {
        try
        {
            if (!source.IsEmpty)
                heap.View.Cast<T>().SubView(target.Start, source.Length).CopyFromCPU(Stream, source);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    internal override void Download<T>(Buffer<T> source, Span<T> target)
    {
        try
        {
            if (!target.IsEmpty)
                heap.View.Cast<T>().SubView(source.Start, target.Length).CopyToCPU(Stream, target);
            (queuedWork, queuedLaunches) = (0, 0);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        try
        {
            var compiled = runtime.Kernel<TKernel>();
            int all = Padded<TKernel>(items);
            int atOnce = ItemsAtOnce(kernel.Cost, compiled.ThreadsPerItem);
            for (long first = 0; first < all; first += atOnce)
            {
                int count = (int)Math.Min(atOnce, all - first);
                compiled.Launch(Stream, count * compiled.ThreadsPerItem, heap.View, kernel, (int)first);
                WaitIfFarAhead((long)count * kernel.Cost);
            }
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    internal override void Synchronize()
    {
        try
        {
            runtime.Accelerator.Synchronize();
            (queuedWork, queuedLaunches) = (0, 0);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    private protected override void Close()
    {
        try
        {
            heap.Dispose();
        }
        catch (AcceleratorException)
        {
            // The failure has been told, or comes after all results were read.
            runtime.HasFailed = true;
        }
    }

    private static int ItemsAtOnce(int cost, int threadsPerItem)
    {
        long threads = Math.Clamp(MostWorkAtOnce / Math.Max(1, cost) * threadsPerItem, LeastThreads, 1 << 30);
        return (int)(threads / LeastThreads * LeastThreads / threadsPerItem);
    }

    private void WaitIfFarAhead(long work)
    {
        queuedWork += work;
        queuedLaunches++;
        if (queuedWork >= MostWorkAtOnce || queuedLaunches >= MostQueuedLaunches)
            Synchronize();
    }

    private DeviceException Failed(AcceleratorException failure)
    {
        runtime.HasFailed = true;
        return new DeviceException($"{Info.Name} failed during the run: {Drivers.Reason(failure)}.", failure);
    }
}
