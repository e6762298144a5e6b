using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Kernels.Particles;

/// <summary>Log-weights that have been normalized: their largest, and the integers that they became.</summary>
internal readonly record struct NormalizedWeights(Buffer<float> Largest, Cumulative Integers)
{
    /// <summary>The log of the weights' sum, in every lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public TFloat LogTotal<TFloat, TInt, TMemory>(TMemory memory)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        float total = Cumulative<TFloat, TInt, TMemory>.Total(memory, Integers);
        return LaneMath<TFloat, TInt>.Log(TFloat.Max(total / FixedPoint.One, 1f)) + memory.Read(Largest, 0);
    }
}

/// <summary>
/// Scales the weights to a sum of 1, and then raises each by its favour: how much more than evenly the guide scores the
/// best of the particle's places.
/// </summary>
internal readonly record struct AddFavours(
    Population Particles,
    Cumulative Scores,
    int Points,
    NormalizedWeights Weights,
    Buffer<float> Favours,
    Buffer<float> LogWeights
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 3;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt counts = memory.Load(Particles.Counts, item);
        int slots = TInt.MaxAcross(counts);
        TInt best = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            TInt exists = counts > slot;
            TInt at = TInt.LaneIndex + (slot * Particles.Stride + item);
            memory.Gather(Particles.Dipoles, at, out Quads<TFloat, TInt> dipole);
            best = TInt.Max(best, memory.Gather(Scores.Values, dipole.Index & exists) & exists);
        }

        float perScore = (float)Points / Math.Max(1, Cumulative<TFloat, TInt, TMemory>.Total(memory, Scores));
        TFloat favour = LaneMath<TFloat, TInt>.Log(TFloat.MultiplyAdd(TFloat.Convert(best), perScore, 1f));
        TFloat share = memory.Load(LogWeights, item) - Weights.LogTotal<TFloat, TInt, TMemory>(memory);
        memory.Store(Favours, item, favour);
        memory.Store(LogWeights, item, share + favour);
    }
}

/// <summary>
/// Gives each child the weight that undoes its parent's favour, so that the posterior is as without it.
/// </summary>
/// <param name="Ancestors">Each child's parent.</param>
/// <param name="Favours">Of the parents.</param>
/// <param name="Favoured">The weights that were resampled.</param>
/// <param name="LogWeights">What resampling left.</param>
/// <param name="Carries">1 if that is the children's weights, and 0 if they are equal.</param>
/// <param name="Carried">Receives the weights with which the next step starts.</param>
internal readonly record struct RepayFavours(
    Buffer<int> Ancestors,
    Buffer<float> Favours,
    NormalizedWeights Favoured,
    Buffer<float> LogWeights,
    int Carries,
    Buffer<float> Carried
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat favour = TFloat.FromBits(memory.Gather(new Buffer<int>(Favours.Start), memory.Load(Ancestors, item)));
        TFloat left = Carries == 0 ? 0f : memory.Load(LogWeights, item);
        memory.Store(Carried, item, left - favour + Favoured.LogTotal<TFloat, TInt, TMemory>(memory));
    }
}
