using System.Runtime.CompilerServices;

namespace EegGpu.Compute;

/// <summary>Owns the buffers of one computation on a device, and frees them together.</summary>
internal sealed class Workspace(Device device) : IDisposable
{
    private readonly List<long> blocks = [];

    public Device Device => device;

    /// <summary>
    /// A zeroed buffer, padded to whole tiles. The element's size must be a power of two, up to 64 bytes.
    /// </summary>
    public Buffer<T> Allocate<T>(long length)
        where T : unmanaged
    {
        if (length > int.MaxValue - Layout.Tile)
            throw new InputException(
                Invariant($"The work needs an array of {length:N0} numbers, above the limit of 2^31. ")
                    + "Use a shorter span, or fewer channels or particles."
            );
        long padded = Layout.PadToTiles(Math.Max((int)length, 1));
        long offset = device.Allocate(padded * Unsafe.SizeOf<T>());
        blocks.Add(offset);
        return new Buffer<T>(offset / Unsafe.SizeOf<T>());
    }

    public Buffer<T> Upload<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var buffer = Allocate<T>(values.Length);
        device.Upload(values, buffer);
        return buffer;
    }

    public T[] Download<T>(Buffer<T> buffer, int length)
        where T : unmanaged
    {
        var values = GC.AllocateUninitializedArray<T>(length);
        device.Download<T>(buffer, values);
        return values;
    }

    public void Dispose()
    {
        blocks.ForEach(device.Free);
        blocks.Clear();
    }
}
