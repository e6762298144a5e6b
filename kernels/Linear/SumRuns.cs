namespace EegGpu.Kernels.Linear;

/// <summary>
/// Adds consecutive blocks of values, and keeps what rounding dropped, so that the two together are about as exact as
/// float64. An item is a place in a block.
/// </summary>
/// <param name="Values">[run, place].</param>
/// <param name="Runs">How many blocks there are.</param>
/// <param name="Length">Of each, padded to the lanes.</param>
/// <param name="Sums">Receives the sums, and then their corrections.</param>
internal readonly record struct SumRuns(Buffer<float> Values, int Runs, int Length, Buffer<float> Sums) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1 + Runs / 8;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat sum = 0f;
        TFloat dropped = 0f;
        for (int run = 0; run < Runs; run++)
        {
            // Knuth's two-sum gives the exact error of an addition.
            TFloat value = memory.Load(Values, run * Length + item);
            TFloat next = sum + value;
            TFloat added = next - sum;
            dropped += sum - (next - added) + (value - added);
            sum = next;
        }

        memory.Store(Sums, item, sum);
        memory.Store(Sums, Length + item, dropped);
    }
}
