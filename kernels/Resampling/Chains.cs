using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// How long a Metropolis chain must be. With b the mean weight over the largest, a chain of n steps is within
/// (1 - b)^n of its target in total variation, so ln(100) / b steps are within 1%. One item.
/// </summary>
/// <param name="Weights">The integer weights.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Longest">The cap.</param>
/// <param name="Lengths">Element 0 receives the length to run; element 1 keeps the longest ever needed.</param>
internal readonly record struct FindChainLength(Cumulative Weights, int Count, int Longest, Buffer<int> Lengths)
    : IKernel
{
    private const long LogHundred = (long)(4.60518 * FixedPoint.One);

    public static bool ItemPerLane => false;
    public int Cost => 10;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        long total = Math.Max(Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights), FixedPoint.One);
        int needed = (int)(Count * LogHundred / total) + 1;
        memory.Write(Lengths, 0, Math.Min(needed, Longest));
        memory.Write(Lengths, 1, Math.Max(needed, memory.Read(Lengths, 1)));
    }
}

/// <summary>A Metropolis chain over particles, one a lane.</summary>
internal struct Chain<TInt>
    where TInt : struct, IInts<TInt>
{
    public TInt Particle;
    public TInt Weight;

    /// <summary>
    /// Moves with the chance of the weights' ratio. A zero weight is never moved to, and always left.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public void Offer(TInt particle, TInt weight, TInt word)
    {
        TInt accepted = TInt.MultiplyHigh(word, Weight) < weight;
        Particle = TInt.Select(accepted, particle, Particle);
        Weight = TInt.Select(accepted, weight, Weight);
    }
}

/// <summary>
/// Metropolis resampling (Murray, Lee and Jacob 2016): each child walks from its own index, offered particles at
/// random.
/// </summary>
internal readonly record struct WalkMetropolis(
    Buffer<int> Weights,
    int Count,
    Buffer<int> Lengths,
    RandomKey Key,
    Buffer<int> Ancestors
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 100;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt child = TInt.LaneIndex + item;
        var chain = new Chain<TInt> { Particle = TInt.Min(child, Count - 1), Weight = memory.Load(Weights, item) };
        int length = memory.Read(Lengths, 0);

        // A draw's four words serve two steps: an offer and its chance for each.
        for (int step = 0; step < length; step += 2)
        {
            Philox.Draw(Key.In(memory.Replica), child, step, out RandomWords<TInt> words);
            TInt first = TInt.MultiplyHigh(words.A, Count);
            TInt second = TInt.MultiplyHigh(words.C, Count);
            chain.Offer(first, memory.Gather(Weights, first), words.B);
            chain.Offer(second, memory.Gather(Weights, second), words.D);
        }

        memory.Store(Ancestors, item, chain.Particle);
    }
}

/// <summary>
/// Megopolis resampling (Chesser et al. 2021): at each step every child is offered the particle at one shared random
/// offset from itself. Neighbours then read neighbouring weights, and every particle is offered equally often.
/// </summary>
internal readonly record struct WalkMegopolis(
    Buffer<int> Weights,
    int Count,
    Buffer<int> Lengths,
    Buffer<int> Offsets,
    RandomKey Key,
    Buffer<int> Ancestors
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 50;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt child = TInt.LaneIndex + item;
        TInt start = TInt.Min(child, Count - 1);
        var chain = new Chain<TInt> { Particle = start, Weight = memory.Load(Weights, item) };
        RandomWords<TInt> words = default;
        int length = memory.Read(Lengths, 0);
        for (int step = 0; step < length; step++)
        {
            // A draw's four words serve four steps.
            if ((step & 3) == 0)
                Philox.Draw(Key.In(memory.Replica), child, step, out words);
            TInt word;
            if ((step & 2) == 0)
                word = (step & 1) == 0 ? words.A : words.B;
            else
                word = (step & 1) == 0 ? words.C : words.D;

            long offsetWord = memory.Read(Offsets, step) & 0xFFFFFFFFL;
            int offset = (int)((offsetWord * Count) >> 32);
            TInt offered = start + offset;
            TInt wraps = offered > Count - 1;
            offered -= wraps & Count;

            // Unless the lanes straddle the end of the list, their offers lie side by side and need no gather.
            int first = item + offset < Count ? item + offset : item + offset - Count;
            bool contiguous = first + TFloat.Count <= Count && item + TFloat.Count <= Count;
            TInt weight = contiguous ? memory.Load(Weights, first) : memory.Gather(Weights, offered);
            chain.Offer(offered, weight, word);
        }

        memory.Store(Ancestors, item, chain.Particle);
    }
}
