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
    public static bool WantsTeam => true;
    public int Cost => Frequencies * Models / 8;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int pair = item * LaneTable.Step;
        int first = item * Frequencies;
        if (IsFirst != 0)
        {
            for (int frequency = 0; frequency < Frequencies; frequency++)
                memory.Write(Observed, first + frequency, memory.Read(Values.Of(frequency * Models), pair));
        }

        for (int model = 0; model < Models; model += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int frequency = 0; frequency < Frequencies; frequency++)
            {
                TFloat value = memory.Load(Values.Of(frequency * Models + model), pair);
                int at = first + frequency;
                TInt fallsShort = value < memory.Read(Observed, at);
                TInt holdsModel = TInt.LaneIndex + model < Used;
                TInt reaches = (fallsShort ^ -1) & holdsModel;
                memory.Write(Reached, at, memory.Read(Reached, at) + TInt.CountTrue(reaches));
                sum += value;
            }

            Buffer<float> peaks = Peaks.Of(model);
            memory.Store(peaks, pair, TFloat.Max(sum / Frequencies, memory.Load(peaks, pair)));
        }
    }
}
