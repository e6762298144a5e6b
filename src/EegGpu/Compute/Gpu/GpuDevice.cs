using EegGpu.Numerics;
using ILGPU;
using ILGPU.Runtime;

namespace EegGpu.Compute.Gpu;

/// <summary>Runs kernels through ILGPU, one lane a thread: CUDA, OpenCL, or ILGPU's own simulator.</summary>
internal sealed class GpuDevice(DeviceInfo info, Context context, Accelerator accelerator) : Device(info)
{
    private readonly GpuHeap heap = new(accelerator, info);
    private readonly Dictionary<Type, Delegate> launchers = [];

    internal override int Span => 1;

    /// <summary>What ILGPU compiles for each kernel.</summary>
    internal static void Entry<TKernel>(Index1D item, ArrayView<byte> heap, TKernel kernel)
        where TKernel : unmanaged, IKernel =>
        kernel.Run<ThreadFloat, ThreadInt, ThreadMemory>(new ThreadMemory(heap), item.X);

    internal override long Allocate(long bytes) => heap.Allocate(bytes);

    internal override void Free(long offset) => heap.Free(offset);

    internal override void Reserve(long bytes) => heap.Reserve(bytes);

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target)
    {
        if (!source.IsEmpty)
            heap.View.Cast<T>().SubView(target.Start, source.Length).CopyFromCPU(accelerator.DefaultStream, source);
    }

    internal override void Download<T>(Buffer<T> source, Span<T> target)
    {
        if (!target.IsEmpty)
            heap.View.Cast<T>().SubView(source.Start, target.Length).CopyToCPU(accelerator.DefaultStream, target);
    }

    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        if (items == 0)
            return;

        // ILGPU has no disk cache, so a kernel is compiled only when a run reaches it.
        if (!launchers.TryGetValue(typeof(TKernel), out var launcher))
        {
            launcher = accelerator.LoadAutoGroupedStreamKernel<Index1D, ArrayView<byte>, TKernel>(Entry);
            launchers[typeof(TKernel)] = launcher;
        }

        var launch = (Action<Index1D, ArrayView<byte>, TKernel>)launcher;
        launch(Padded<TKernel>(items), heap.View, kernel);
    }

    internal override void Synchronize() => accelerator.Synchronize();

    private protected override void Close()
    {
        heap.Dispose();
        accelerator.Dispose();
        context.Dispose();
    }
}
