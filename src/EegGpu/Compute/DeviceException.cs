namespace EegGpu.Compute;

/// <summary>
/// A GPU or its driver failed, so that the same work may well succeed on the CPU. Where a card only has too little
/// memory, it is the cause of an <see cref="InputException"/>.
/// </summary>
public sealed class DeviceException : Exception
{
    internal DeviceException(string message, Exception? cause = null)
        : base(message, cause) { }
}
