using System.Runtime.CompilerServices;
using EegGpu.Kernels;
using EegGpu.Kernels.Lanes;

namespace EegGpu.Tests.Compute;

/// <summary>
/// Runs items one at a time, and fails on an access outside its buffer or on two items touching what one of them writes.
/// A GPU's buffers share one heap, so a driver's own checks would see neither.
/// </summary>
internal sealed class GuardedDevice(int span) : Device(new DeviceInfo("guarded", "", 1L << 32))
{
    private readonly Device host = Open("cpu", 1);
    private readonly List<Block> blocks = [];
    private Block? recent;
    private long launch,
        item;

    public HashSet<Type> Launched { get; } = [];

    internal override int Span => span;

    internal override long Allocate(long bytes)
    {
        blocks.Add(new Block(host.Allocate(bytes), new long[bytes / 4], new long[bytes / 4]));
        return blocks[^1].Start;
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
        launch = ++item;
        for (
            int index = 0;
            index < Padded<TKernel>(items);
            index += TKernel.ItemPerLane ? VectorFloats.Count : 1, item++
        )
            kernel.Run<VectorFloats, VectorInts, Memory>(new Memory(this, typeof(TKernel)), index);
    }

    private protected override void Close() => host.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Touch(Type kernel, long origin, long offset, int bytes, bool writes)
    {
        if (recent?.Holds(origin) != true)
            recent = blocks.Find(block => block.Holds(origin));
        if (recent is null || !recent.Holds(origin + offset) || !recent.Holds(origin + offset + bytes - 1))
            throw new InvalidOperationException($"{kernel.Name} reaches outside its buffer.");
        for (long word = (origin + offset - recent.Start) / 4, end = word + bytes / 4; word < end; word++)
        {
            if (ByAnother(recent.Writer[word]) || (writes && ByAnother(recent.Reader[word])))
                throw new InvalidOperationException($"Two items of {kernel.Name} race.");
            if (writes)
                recent.Writer[word] = item;
            else if (recent.Reader[word] < launch)
                recent.Reader[word] = item;
        }

        bool ByAnother(long who) => who >= launch && who != item;
    }

    private sealed record Block(long Start, long[] Writer, long[] Reader)
    {
        public bool Holds(long address) => address >= Start && address < Start + 4L * Writer.Length;
    }

    private readonly struct Memory(GuardedDevice device, Type kernel) : IMemory<VectorFloats, VectorInts>
    {
        private static VectorMemory Real => default;

        public static ulong MultiplyHigh(ulong left, ulong right) => VectorMemory.MultiplyHigh(left, right);

        public T Read<T>(Buffer<T> buffer, int index)
            where T : unmanaged => Real.Read(Guard(buffer, index, 1, false), index);

        public void Write<T>(Buffer<T> buffer, int index, T value)
            where T : unmanaged => Real.Write(Guard(buffer, index, 1, true), index, value);

        public VectorFloats Load(Buffer<float> buffer, int first) =>
            Real.Load(Guard(buffer, first, VectorFloats.Count, false), first);

        public VectorInts Load(Buffer<int> buffer, int first) =>
            Real.Load(Guard(buffer, first, VectorFloats.Count, false), first);

        public void Store(Buffer<float> buffer, int first, VectorFloats values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, true), first, values);

        public void Store(Buffer<int> buffer, int first, VectorInts values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, true), first, values);

        public void Store(Buffer<Quad> buffer, int first, Quads<VectorFloats, VectorInts> values) =>
            Real.Store(Guard(buffer, first, VectorFloats.Count, true), first, values);

        public VectorInts Gather(Buffer<int> buffer, VectorInts indices) =>
            Real.Gather(Guard(buffer, indices), indices);

        public void Gather(Buffer<Quad> buffer, VectorInts indices, out Quads<VectorFloats, VectorInts> values) =>
            Real.Gather(Guard(buffer, indices), indices, out values);

        private Buffer<T> Guard<T>(Buffer<T> buffer, VectorInts indices)
            where T : unmanaged
        {
            for (int lane = 0; lane < VectorFloats.Count; lane++)
                Guard(buffer, indices.Value[lane], 1, false);
            return buffer;
        }

        private Buffer<T> Guard<T>(Buffer<T> buffer, int index, int count, bool writes)
            where T : unmanaged
        {
            device.Touch(
                kernel,
                buffer.Start * Unsafe.SizeOf<T>(),
                (long)index * Unsafe.SizeOf<T>(),
                count * Unsafe.SizeOf<T>(),
                writes
            );
            return buffer;
        }
    }
}
