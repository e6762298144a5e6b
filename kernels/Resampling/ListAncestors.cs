namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Turns cumulative offspring into sorted ancestors: child k descends from the first parent whose cumulative count
/// exceeds k, or from the last parent if none does. An item is a span of children, so the work is even however the
/// weight is spread. With a span of one, as on a GPU, it is a binary search.
/// </summary>
internal readonly record struct ListAncestors(
    Buffer<int> Offspring,
    int Parents,
    Buffer<int> Ancestors,
    int Children,
    int Span
) : IKernel
{
    // How many parents are taken at once, away from the ends of the list and the span.
    private const int Leap = 16;

    public static bool ItemPerLane => false;
    public int Cost => 30 + Span;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int child = item * Span;
        int end = Math.Min(child + Span, Children);

        // A binary search for the first child's parent.
        int parent = 0;
        int remaining = Parents;
        while (remaining > 1)
        {
            int half = remaining >> 1;
            parent += memory.Read(Offspring, parent + half - 1) <= child ? half : 0;
            remaining -= half;
        }

        while (child < end)
        {
            // A leap stores up to a vector past its last child, which must still be within this item's span.
            int reach = parent + Leap < Parents ? memory.Read(Offspring, parent + Leap - 1) : end;
            if (reach <= end - Layout.WidestLanes)
            {
                if (reach > child)
                    StoreLeap<TFloat, TInt, TMemory>(memory, parent, child);
                child = reach;
                parent += Leap;
            }
            else
            {
                reach = parent + 1 < Parents ? Math.Min(memory.Read(Offspring, parent), end) : end;
                for (; child < reach; child++)
                    memory.Write(Ancestors, child, parent);
                parent++;
            }
        }
    }

    // Each parent stores whole vectors, even for no child, and the next overwrites the excess: no branch to mispredict.
    [MethodImpl(AggressiveInlining)]
    private void StoreLeap<TFloat, TInt, TMemory>(TMemory memory, int first, int child)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Buffer<int> offspring = Offspring.Skip(first);
        Buffer<int> ancestors = Ancestors;
        TInt parent = first;
        for (int i = 0; i < Leap; i++)
        {
            int reach = memory.Read(offspring, i);
            memory.Store(ancestors, child, parent);
            for (child += TFloat.Count; child < reach; child += TFloat.Count)
                memory.Store(ancestors, child, parent);
            child = reach;
            parent += 1;
        }
    }
}
