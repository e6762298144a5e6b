using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Rejection resampling (Murray, Lee and Jacob 2016): a child tries its own index, then random ones, accepting each
/// with the chance of its weight over the largest. After its tries it leaves a negative random word instead.
/// </summary>
internal readonly record struct TryRejection(
    Buffer<int> Weights,
    int Count,
    int Tries,
    RandomKey Key,
    Buffer<int> Ancestors
) : IKernel
{
    public const int MostTries = 64;

    public static bool ItemPerLane => true;
    public int Cost => 40;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt child = TInt.LaneIndex + item;
        TInt ancestor = -1;

        // A draw's four words serve two tries: a particle and its chance for each.
        for (int tried = 0; tried < Tries; tried += 2)
        {
            if (TInt.CountTrue(ancestor < 0) == 0)
                break;
            Philox.Draw(Key.In(memory.Replica), child, tried, out RandomWords<TInt> words);
            TInt first = tried == 0 ? TInt.Min(child, Count - 1) : TInt.MultiplyHigh(words.A, Count);
            TInt second = TInt.MultiplyHigh(words.C, Count);
            TInt acceptsFirst = (words.B >>> FixedPoint.SpareBits) < memory.Gather(Weights, first);
            ancestor = TInt.Select((ancestor < 0) & acceptsFirst, first, ancestor);
            if (tried + 1 == Tries)
                break;
            TInt acceptsSecond = (words.D >>> FixedPoint.SpareBits) < memory.Gather(Weights, second);
            ancestor = TInt.Select((ancestor < 0) & acceptsSecond, second, ancestor);
        }

        Philox.Draw(Key.In(memory.Replica), child, MostTries, out RandomWords<TInt> last);
        memory.Store(Ancestors, item, TInt.Select(ancestor < 0, last.A | int.MinValue, ancestor));
    }
}

/// <summary>
/// Draws, by the cumulative weights, for a child that was rejected every time. Further tries would give that very
/// distribution, but take N of them each when one particle holds all the weight. An item is a child.
/// </summary>
internal readonly record struct FinishRejection(Cumulative Weights, Buffer<int> Ancestors) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 50;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int word = memory.Read(Ancestors, item);
        if (word >= 0)
            return;

        // The 31 bits below the sign are random, and are read as a fraction of the total.
        ulong fraction = (ulong)((long)word << 33);
        long total = Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights);
        long point = (long)TMemory.MultiplyHigh(fraction, (ulong)total);
        memory.Write(Ancestors, item, Cumulative<TFloat, TInt, TMemory>.Find(memory, Weights, point));
    }
}
