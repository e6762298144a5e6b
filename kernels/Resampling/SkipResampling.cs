using EegGpu.Kernels.Collectives;

namespace EegGpu.Kernels.Resampling;

/// <summary>
/// Where the effective sample size is high enough, replaces a resampling's outcome with every particle keeping its
/// place and weight. Deciding here, and not on the host, spares a GPU the round trip.
/// </summary>
/// <param name="Weights">The integer weights.</param>
/// <param name="SumOfSquares">Holds the sum of their squares, with the heaviest as 1.</param>
/// <param name="EnoughSamples">The effective sample size from which nothing is resampled.</param>
/// <param name="Population">What the carried weights sum to.</param>
/// <param name="Last">The last particle.</param>
/// <param name="Ancestors">The scheme's ancestors.</param>
/// <param name="Carried">Receives the children's log-weights.</param>
/// <param name="SchemeCarries">1 if the scheme has written log-weights of its own, else 0.</param>
internal readonly record struct SkipResampling(
    Cumulative Weights,
    Buffer<float> SumOfSquares,
    float EnoughSamples,
    int Population,
    int Last,
    Buffer<int> Ancestors,
    Buffer<float> Carried,
    int SchemeCarries
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        float total = Cumulative<TFloat, TInt, TMemory>.Total(memory, Weights);
        float sum = total / FixedPoint.One;

        // The effective sample size is the squared sum over the sum of squares.
        if (sum * sum > EnoughSamples * memory.Read(SumOfSquares, 0))
        {
            TInt weight = memory.Load(Weights.Values, item);
            TFloat logWeight = LaneMath<TFloat, TInt>.Log(TFloat.Convert(weight) * (Population / total));
            memory.Store(Ancestors, item, TInt.Min(TInt.LaneIndex + item, Last));
            memory.Store(Carried, item, TFloat.Select(weight > 0, logWeight, LogWeight.Dead));
        }
        else if (SchemeCarries == 0)
        {
            memory.Store(Carried, item, (TFloat)0f);
        }
    }
}
