namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// Counts, for one time, the surrogates that reach the data's value, so that no surrogate's result is ever kept.
/// In the first batch, lane 0 is the data itself. An item is a pair of signals.
/// </summary>
/// <param name="Values">From <see cref="MeasureSpectra"/>.</param>
/// <param name="Models">The lanes.</param>
/// <param name="Used">Those that hold a model.</param>
/// <param name="Frequencies">How many there are.</param>
/// <param name="IsFirst">1 in the first batch.</param>
/// <param name="Observed">The data's values at this time, as [pair, frequency].</param>
/// <param name="Reached">Counts, in the same order; in the first batch they include the data itself.</param>
/// <param name="Peaks">For each lane and pair, the largest mean over frequencies so far.</param>
internal readonly record struct CountSurrogates(
    LaneTable Values,
    int Models,
    int Used,
    int Frequencies,
    int IsFirst,
    Buffer<float> Observed,
    Buffer<int> Reached,
    LaneTable Peaks
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => Frequencies * Models / 8;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int pair = item * LaneTable.Step,
            first = item * Frequencies;
        for (int frequency = 0; frequency < Frequencies * IsFirst; frequency++)
            memory.Write(Observed, first + frequency, memory.Read(Values.Of(frequency * Models), pair));
        for (int model = 0; model < Models; model += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int frequency = 0; frequency < Frequencies; frequency++)
            {
                TFloat value = memory.Load(Values.Of(frequency * Models + model), pair);
                TInt reaches =
                    ((value < memory.Read(Observed, first + frequency)) ^ -1) & (TInt.LaneIndex + model < Used);
                memory.Write(
                    Reached,
                    first + frequency,
                    memory.Read(Reached, first + frequency) + TInt.CountTrue(reaches)
                );
                sum += value;
            }

            memory.Store(Peaks.Of(model), pair, TFloat.Max(sum / Frequencies, memory.Load(Peaks.Of(model), pair)));
        }
    }
}
