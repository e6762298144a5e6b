namespace EegGpu.Kernels;

/// <summary>
/// A typed place in a device's memory. It is only a number, so one kernel struct serves every device;
/// an <see cref="IMemory{TFloat, TInt}"/> turns it into loads and stores.
/// </summary>
/// <param name="Start">Elements from the start of the device's memory.</param>
internal readonly record struct Buffer<T>(long Start)
    where T : unmanaged
{
    [MethodImpl(AggressiveInlining)]
    public Buffer<T> Skip(int elements) => new(Start + elements);
}
