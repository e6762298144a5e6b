namespace EegGpu.Kernels;

/// <summary>Equal blocks of memory, in each of which one replica of a computation keeps all its buffers.</summary>
/// <param name="Blocks">The first block. The buffers of a replica count from the start of its own.</param>
/// <param name="Pitch">The bytes from one block to the next.</param>
/// <param name="FirstNumber">The first block's number among all replicas, which keys its random numbers.</param>
internal readonly record struct Replicas(Buffer<int> Blocks, long Pitch, int FirstNumber);

/// <summary>Runs any kernel for many replicas in one launch. The kernel sees only its own replica's memory.</summary>
internal readonly record struct Replicated<TKernel>(TKernel Kernel, Replicas Replicas, int ItemsEach) : IKernel
    where TKernel : unmanaged, IKernel
{
    public static bool ItemPerLane => TKernel.ItemPerLane;
    public static bool WantsTeam => TKernel.WantsTeam;
    public int Cost => Kernel.Cost;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int block = item / ItemsEach;
        long start = Replicas.Blocks.Start * sizeof(int) + block * Replicas.Pitch;
        var own = new ReplicaMemory<TFloat, TInt, TMemory>(memory, start, Replicas.FirstNumber + block);
        Kernel.Run<TFloat, TInt, ReplicaMemory<TFloat, TInt, TMemory>>(own, item - block * ItemsEach);
    }
}

/// <summary>A device's memory, as seen from a block that starts at some byte.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ReplicaMemory<TFloat, TInt, TMemory>(TMemory memory, long start, int replica)
    : IMemory<TFloat, TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    public int Replica => replica;

    [MethodImpl(AggressiveInlining)]
    public static ulong MultiplyHigh(ulong left, ulong right) => TMemory.MultiplyHigh(left, right);

    [MethodImpl(AggressiveInlining)]
    public T Read<T>(Buffer<T> buffer, int index)
        where T : unmanaged => memory.Read(Own(buffer), index);

    [MethodImpl(AggressiveInlining)]
    public void Write<T>(Buffer<T> buffer, int index, T value)
        where T : unmanaged => memory.Write(Own(buffer), index, value);

    [MethodImpl(AggressiveInlining)]
    public TFloat Load(Buffer<float> buffer, int first) => memory.Load(Own(buffer), first);

    [MethodImpl(AggressiveInlining)]
    public TInt Load(Buffer<int> buffer, int first) => memory.Load(Own(buffer), first);

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<float> buffer, int first, TFloat values) => memory.Store(Own(buffer), first, values);

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<int> buffer, int first, TInt values) => memory.Store(Own(buffer), first, values);

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<Quad> buffer, int first, Quads<TFloat, TInt> values) =>
        memory.Store(Own(buffer), first, values);

    [MethodImpl(AggressiveInlining)]
    public TInt Gather(Buffer<int> buffer, TInt indices) => memory.Gather(Own(buffer), indices);

    [MethodImpl(AggressiveInlining)]
    public void Gather(Buffer<Quad> buffer, TInt indices, out Quads<TFloat, TInt> values) =>
        memory.Gather(Own(buffer), indices, out values);

    [MethodImpl(AggressiveInlining)]
    public void GatherPairs(Buffer<float> buffer, TInt indices, out TFloat first, out TFloat second) =>
        memory.GatherPairs(Own(buffer), indices, out first, out second);

    [MethodImpl(AggressiveInlining)]
    private unsafe Buffer<T> Own<T>(Buffer<T> buffer)
        where T : unmanaged => new(buffer.Start + start / sizeof(T));
}
