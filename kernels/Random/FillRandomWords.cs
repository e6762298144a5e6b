namespace EegGpu.Kernels.Random;

/// <summary>Fills a buffer with random bits, a tile an item.</summary>
internal readonly record struct FillRandomWords(RandomKey Key, Buffer<int> Words) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 30;

    [MethodImpl(AggressiveInlining)]
    public static void Fill<TFloat, TInt, TMemory>(TMemory memory, RandomKey key, Buffer<int> buffer, int tile)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        const int Quarter = Layout.Tile / 4;
        for (int lane = 0; lane < Quarter; lane += TFloat.Count)
        {
            Philox.Draw(
                key.In(memory.Replica),
                TInt.LaneIndex + (tile * Quarter + lane),
                0,
                out RandomWords<TInt> words
            );
            Buffer<int> target = buffer.Skip(tile * Layout.Tile + lane);
            memory.Store(target, 0, words.A);
            memory.Store(target, Quarter, words.B);
            memory.Store(target, 2 * Quarter, words.C);
            memory.Store(target, 3 * Quarter, words.D);
        }
    }

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item) =>
        Fill<TFloat, TInt, TMemory>(memory, Key, Words, item);
}
