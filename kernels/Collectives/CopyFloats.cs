namespace EegGpu.Kernels.Collectives;

/// <summary>Copies a few numbers within a device, so that they need not visit the host.</summary>
internal readonly record struct CopyFloats(Buffer<float> Source, Buffer<float> Target) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item) =>
        memory.Write(Target, item, memory.Read(Source, item));
}
