using ILGPU;
using ILGPU.Runtime;

namespace EegGpu.Compute.Gpu;

/// <summary>
/// One allocation that holds all of a GPU's buffers. A buffer is then an offset, which lets a kernel be a plain struct
/// and lets the heap grow without invalidating any.
/// </summary>
internal sealed class GpuHeap(Accelerator accelerator, DeviceInfo info) : IDisposable
{
    private const long Alignment = 256;
    private const long FirstSize = 1 << 20;

    // Each buffer's offset and size, in bytes.
    private readonly SortedList<long, long> blocks = [];
    private MemoryBuffer1D<byte, Stride1D.Dense> memory = accelerator.Allocate1D<byte>(FirstSize);

    public ArrayView<byte> View => memory.View.BaseView;

    private long End =>
        blocks.Count == 0 ? 0 : blocks.GetKeyAtIndex(blocks.Count - 1) + blocks.GetValueAtIndex(blocks.Count - 1);

    public long Allocate(long bytes)
    {
        long size = Align(bytes);
        long offset = FirstGap(size);
        if (offset + size > memory.Length)
        {
            // Half as large again, as far as that fits beside the old heap.
            long roomy = Math.Min(memory.Length * 3 / 2, info.MemoryBytes - memory.Length);
            Grow(needed: offset + size, wanted: roomy);
        }

        blocks.Add(offset, size);
        View.SubView(offset, size).MemSetToZero(accelerator.DefaultStream);
        return offset;
    }

    public void Free(long offset) => blocks.Remove(offset);

    /// <summary>
    /// Growing holds the old heap and the new one at once, so a large run grows it once, while it is small.
    /// </summary>
    public void Reserve(long bytes)
    {
        if (End + bytes > memory.Length)
            Grow(needed: End + bytes, wanted: 0);
    }

    public void Dispose() => memory.Dispose();

    private static long Align(long bytes) => (bytes + Alignment - 1) / Alignment * Alignment;

    /// <summary>The lowest offset with this much room before the next buffer. It may run past the heap's end.</summary>
    private long FirstGap(long size)
    {
        long offset = 0;
        foreach (var (start, length) in blocks)
        {
            if (start - offset >= size)
                break;
            offset = start + length;
        }

        return offset;
    }

    private MemoryBuffer1D<byte, Stride1D.Dense> Take(long needed, long wanted)
    {
        try
        {
            return accelerator.Allocate1D<byte>(Align(Math.Max(needed, wanted)));
        }
        catch (AcceleratorException) when (wanted > needed)
        {
            return Take(needed, wanted: 0);
        }
        catch (AcceleratorException failure)
        {
            // If an earlier launch is what failed, waiting says so.
            accelerator.Synchronize();
            string cause = $"{info.Name} could not give {Wording.Bytes(needed)}: {Drivers.Reason(failure)}.";
            throw new InputException(
                $"{cause} Close other programs that use it, "
                    + "ask for less (such as fewer `Particles`), or use `Device` cpu.",
                new DeviceException(cause, failure)
            );
        }
    }

    private void Grow(long needed, long wanted)
    {
        var larger = Take(needed, wanted);
        if (End > 0)
            View.SubView(0, End).CopyTo(accelerator.DefaultStream, larger.View.BaseView.SubView(0, End));
        accelerator.Synchronize();
        memory.Dispose();
        memory = larger;
    }
}
