namespace EegGpu.Kernels.Lanes;

/// <summary>
/// How a kernel reaches its buffers. Read and Write move one element; Load and Store move one a lane.
/// </summary>
internal interface IMemory<TFloat, TInt>
{
    /// <summary>
    /// Which replica of a computation this memory belongs to, for its random numbers; 0 if it runs alone.
    /// </summary>
    int Replica { get; }

    /// <summary>The upper half of a 128-bit product, which CPUs have an instruction for.</summary>
    static abstract ulong MultiplyHigh(ulong left, ulong right);

    T Read<T>(Buffer<T> buffer, int index)
        where T : unmanaged;
    void Write<T>(Buffer<T> buffer, int index, T value)
        where T : unmanaged;

    TFloat Load(Buffer<float> buffer, int first);
    TInt Load(Buffer<int> buffer, int first);
    void Store(Buffer<float> buffer, int first, TFloat values);
    void Store(Buffer<int> buffer, int first, TInt values);
    void Store(Buffer<Quad> buffer, int first, Quads<TFloat, TInt> values);

    TInt Gather(Buffer<int> buffer, TInt indices);
    void Gather(Buffer<Quad> buffer, TInt indices, out Quads<TFloat, TInt> values);

    /// <summary>The element at each lane's index, and the one after it, which a CPU takes with one load.</summary>
    void GatherPairs(Buffer<float> buffer, TInt indices, out TFloat first, out TFloat second);
}
