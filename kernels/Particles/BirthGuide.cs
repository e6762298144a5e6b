using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// A proposal for where dipoles are born: half the time from a table of places drawn by their scores, else evenly.
/// The even half bounds the importance weight by 2. A size of zero turns the guide off.
/// </summary>
internal readonly record struct BirthGuide(Cumulative Scores, Buffer<int> Table, int Size)
{
    /// <summary>May replace an evenly drawn place, and returns the log of the prior over the proposal there.</summary>
    [MethodImpl(AggressiveInlining)]
    public TFloat Propose<TFloat, TInt, TMemory>(TMemory memory, TInt word, int points, ref TInt place)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // The word's top bit chooses the half, and its other bits an entry of the table.
        TInt guidedPlace = memory.Gather(Table, TInt.MultiplyHigh(word << 1, Size));
        place = TInt.Select(word < 0, guidedPlace, place);

        float perScore = 0.5f * points / Cumulative<TFloat, TInt, TMemory>.Total(memory, Scores);
        TFloat score = TFloat.Convert(memory.Gather(Scores.Values, place));
        TFloat proposalOverPrior = TFloat.MultiplyAdd(score, perScore, 0.5f);
        return 0f - LaneMath<TFloat, TInt>.Log(proposalOverPrior);
    }
}

/// <summary>One particle's potentials less a sample. An item is a component of the whitened data.</summary>
internal readonly record struct SubtractParticle(
    Population Particles,
    Buffer<int> Which,
    GainTable Gains,
    Buffer<float> MinusSample,
    Buffer<float> Residual
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = memory.Read(Which, 0);
        TFloat rest = memory.Load(MinusSample, item);
        int count = memory.Read(Particles.Counts, particle);
        for (int slot = 0; slot < count; slot++)
        {
            Buffer<Quad> dipole = Particles.Dipoles.Skip(slot * Particles.Stride + particle);
            var field = new DipoleField<TFloat, TInt, TMemory>(memory, Gains, dipole, item);
            rest = field.AddTo(memory, rest, 0);
        }

        memory.Store(Residual, item, rest);
    }
}

/// <summary>
/// Scores each grid point by a power of the energy that its three fields match in a residual. An item is a point.
/// </summary>
internal readonly record struct ScoreBirthplaces(GainTable Gains, Buffer<float> Residual, Buffer<float> LogScores)
    : IKernel
{
    // Neighbouring fields are much alike, so only a high power singles out a region.
    private const float Power = 8;

    // These keep the logarithm and the division finite where the residual or a field is zero.
    private const float LeastMatch = 1e-6f;
    private const float LeastEnergy = 1e-20f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 20 + Gains.Stride / 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        float matched = LeastMatch;
        for (int axis = 0; axis < 3; axis++)
        {
            Buffer<float> field = Gains.Of(item).Skip(axis * Gains.Stride);
            float product = RowMath<TFloat, TInt, TMemory>.Dot(memory, field, Residual, Gains.Stride);
            float energy = RowMath<TFloat, TInt, TMemory>.Dot(memory, field, field, Gains.Stride);
            matched += product * product / (energy + LeastEnergy);
        }

        // Every lane holds the same logarithm, so the largest is any of them.
        float logMatched = TFloat.MaxAcross(LaneMath<TFloat, TInt>.Log(matched));
        memory.Write(LogScores, item, Power * logMatched);
    }
}
