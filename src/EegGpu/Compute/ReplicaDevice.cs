using System.Runtime.CompilerServices;

namespace EegGpu.Compute;

/// <summary>
/// Runs one computation as many replicas at once, each with its own memory and random numbers. The computation is
/// written for one replica, and must allocate all its buffers before it uses any.
/// </summary>
/// <param name="device">Does the work.</param>
/// <param name="firstNumber">The number of the first replica. A replica's results depend on its number alone.</param>
/// <param name="count">How many there are.</param>
internal sealed class ReplicaDevice(Device device, int firstNumber, int count) : Device(device.Info)
{
    private readonly Workspace workspace = new(device);
    private long pitch;
    private Replicas? replicas;

    // The replica that copies to and from the host concern; otherwise uploads go to all, and downloads take the first.
    private int? chosen;

    internal override int Span => device.Span;

    private Replicas Replicas =>
        replicas ??= new Replicas(workspace.Allocate<int>(pitch / sizeof(int) * count), pitch, firstNumber);

    internal override void ForEachReplica(Action<int> work)
    {
        for (chosen = 0; chosen < count; chosen++)
            work(firstNumber + chosen.Value);
        chosen = null;
    }

    internal override long Allocate(long bytes)
    {
        if (replicas is not null)
            throw new InvalidOperationException("Replicas cannot allocate once they have begun.");
        long offset = pitch;
        pitch += bytes;
        return offset;
    }

    internal override void Free(long offset) { }

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target)
    {
        for (int block = chosen ?? 0; block <= (chosen ?? count - 1); block++)
            device.Upload(source, InBlock(target, block));
    }

    internal override void Download<T>(Buffer<T> source, Span<T> target) =>
        device.Download(InBlock(source, chosen ?? 0), target);

    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        int itemsEach = Padded<TKernel>(items);
        device.Launch(itemsEach * count, new Replicated<TKernel>(kernel, Replicas, itemsEach));
    }

    internal override void Synchronize() => device.Synchronize();

    private protected override void Close() => workspace.Dispose();

    private Buffer<T> InBlock<T>(Buffer<T> buffer, int block)
        where T : unmanaged =>
        new(buffer.Start + (Replicas.Blocks.Start * sizeof(int) + block * pitch) / Unsafe.SizeOf<T>());
}
