namespace EegGpu.Kernels.Maps;

/// <summary>
/// The pixel half of a Douglas-Rachford step (Lions and Mercier 1979): moves the iterate, restores the known pixels,
/// and reflects about them.
/// </summary>
/// <param name="Known">1 at each sampled pixel.</param>
/// <param name="Samples">Read only where known.</param>
/// <param name="Iterate">Updated.</param>
/// <param name="Estimate">The iterate with the known pixels restored.</param>
/// <param name="Work">Holds the last shrunk picture, and receives the reflection.</param>
internal readonly record struct RestoreSamples(
    Buffer<float> Known,
    Buffer<float> Samples,
    Buffer<float> Iterate,
    Buffer<float> Estimate,
    Buffer<float> Work
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat iterate = memory.Load(Iterate, item) + memory.Load(Work, item) - memory.Load(Estimate, item);
        TFloat estimate = TFloat.Select(memory.Load(Known, item) > 0f, memory.Load(Samples, item), iterate);
        memory.Store(Iterate, item, iterate);
        memory.Store(Estimate, item, estimate);
        memory.Store(Work, item, estimate + estimate - iterate);
    }
}

/// <summary>Soft thresholding in place: the step that lowers the l1 norm.</summary>
internal readonly record struct Shrink(Buffer<float> Values, float By) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat value = memory.Load(Values, item);
        memory.Store(Values, item, value - TFloat.Min(TFloat.Max(value, -By), By));
    }
}
