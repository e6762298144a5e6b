using System.Runtime.CompilerServices;
using EegGpu.Kernels;
using EegGpu.Kernels.Lanes;

namespace EegGpu.Tests.Compute;

/// <summary>
/// Runs items one at a time, and fails on an access outside its buffer or on two items touching what one of them
/// writes. A GPU's buffers share one heap, so a driver's own checks would see neither.
/// </summary>
internal sealed class GuardedDevice(int span) : Device(new DeviceInfo("guarded", "", 1L << 32))
{
    // Accesses are tracked for each word of this size.
    private const int WordBytes = 4;

    private readonly Device host = Open("cpu", threads: 1);
    private readonly List<Block> blocks = [];
    private Block? recent;

    // Items are numbered on through all launches, so the marks of earlier launches need no clearing.
    private long firstItemOfLaunch;
    private long item;

    public HashSet<Type> Launched { get; } = [];

    internal override int Span => span;

    internal override long Allocate(long bytes)
    {
        long start = host.Allocate(bytes);
        long words = bytes / WordBytes;
        blocks.Add(new Block(start, Writer: new long[words], Reader: new long[words]));
        return start;
    }

    internal override void Free(long offset)
    {
        blocks.RemoveAll(block => block.Start == offset);
        recent = null;
        host.Free(offset);
    }

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target) => host.Upload(source, target);

    internal override void Download<T>(Buffer<T> source, Span<T> target) => host.Download(source, target);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        Launched.Add(typeof(TKernel));
        item++;
        firstItemOfLaunch = item;
        int step = TKernel.ItemPerLane ? VectorFloats.Count : 1;
        for (int index = 0; index < Padded<TKernel>(items); index += step)
        {
            kernel.Run<VectorFloats, VectorInts, Memory>(new Memory(this, typeof(TKernel)), index);
            item++;
        }
    }

    private protected override void Close() => host.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Touch(Type kernel, long origin, long offset, int bytes, bool writes)
    {
        if (recent?.Holds(origin) != true)
            recent = blocks.Find(block => block.Holds(origin));
        if (recent is null || !recent.Holds(origin + offset) || !recent.Holds(origin + offset + bytes - 1))
            throw new InvalidOperationException($"{kernel.Name} reaches outside its buffer.");
        long first = (origin + offset - recent.Start) / WordBytes;
        long end = first + bytes / WordBytes;
        for (long word = first; word < end; word++)
        {
            if (ByAnother(recent.Writer[word]) || (writes && ByAnother(recent.Reader[word])))
                throw new InvalidOperationException($"Two items of {kernel.Name} race.");
            if (writes)
                recent.Writer[word] = item;
            else if (recent.Reader[word] < firstItemOfLaunch)
                recent.Reader[word] = item;
        }

        bool ByAnother(long who) => who >= firstItemOfLaunch && who != item;
    }

    /// <summary>
    /// An allocation, with the item that last wrote each word and the first that read it in a launch.
    /// </summary>
    private sealed record Block(long Start, long[] Writer, long[] Reader)
    {
        public bool Holds(long address) => address >= Start && address < Start + (long)WordBytes * Writer.Length;
    }

    private readonly struct Memory(GuardedDevice device, Type kernel) : IMemory<VectorFloats, VectorInts>
    {
        private static VectorMemory Real => default;

        public int Replica => 0;

        public static ulong MultiplyHigh(ulong left, ulong right) => VectorMemory.MultiplyHigh(left, right);

        public T Read<T>(Buffer<T> buffer, int index)
            where T : unmanaged => Real.Read(Guard(buffer, index, count: 1, writes: false), index);

        public void Write<T>(Buffer<T> buffer, int index, T value)
            where T : unmanaged => Real.Write(Guard(buffer, index, count: 1, writes: true), index, value);

        public VectorFloats Load(Buffer<float> buffer, int first) =>
            Real.Load(Guard(buffer, first, VectorFloats.Count, writes: false), first);

        public VectorInts Load(Buffer<int> buffer, int first) =>
            Real.Load(Guard(buffer, first, VectorFloats.Count, writes: false), first);

        public void Store(Buffer<float> buffer, int first, VectorFloats values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, writes: true), first, values);

        public void Store(Buffer<int> buffer, int first, VectorInts values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, writes: true), first, values);

        public void Store(Buffer<Quad> buffer, int first, Quads<VectorFloats, VectorInts> values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, writes: true), first, values);

        public VectorInts Gather(Buffer<int> buffer, VectorInts indices) =>
            Real.Gather(Guard(buffer, indices), indices);

        public void Gather(Buffer<Quad> buffer, VectorInts indices, out Quads<VectorFloats, VectorInts> values) =>
            Real.Gather(Guard(buffer, indices), indices, out values);

        public void GatherPairs(
            Buffer<float> buffer,
            VectorInts indices,
            out VectorFloats first,
            out VectorFloats second
        ) => Real.GatherPairs(Guard(Guard(buffer, indices), indices + 1), indices, out first, out second);

        private Buffer<T> Guard<T>(Buffer<T> buffer, VectorInts indices)
            where T : unmanaged
        {
            for (int lane = 0; lane < VectorFloats.Count; lane++)
                Guard(buffer, indices.Value[lane], count: 1, writes: false);
            return buffer;
        }

        private Buffer<T> Guard<T>(Buffer<T> buffer, int index, int count, bool writes)
            where T : unmanaged
        {
            int size = Unsafe.SizeOf<T>();
            device.Touch(kernel, origin: buffer.Start * size, offset: (long)index * size, bytes: count * size, writes);
            return buffer;
        }
    }
}
