using EegGpu.Kernels.LeadFields;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// Adds each particle's log-likelihood, minus half its squared whitened residual, to its log-weight.
/// The particles of a call are taken in turn, with the lanes across the components of the data.
/// </summary>
internal readonly record struct WeighParticles(
    Population Particles,
    GainTable Gains,
    Buffer<float> MinusSample,
    Buffer<float> LogWeights
) : IKernel
{
    public static bool ItemPerLane => true;
    public static bool WantsTeam => true;
    public int Cost => 5 + Gains.Stride / 8;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat misfits = 0f;
        for (int lane = 0; lane < TFloat.Count; lane++)
        {
            float misfit = Misfit<TFloat, TInt, TMemory>(memory, item + lane);
            misfits = TFloat.Select(TInt.Equal(TInt.LaneIndex, lane), misfit, misfits);
        }

        memory.Store(LogWeights, item, TFloat.MultiplyAdd(misfits, -0.5f, memory.Load(LogWeights, item)));
    }

    /// <summary>One particle's squared whitened residual.</summary>
    [MethodImpl(AggressiveInlining)]
    private float Misfit<TFloat, TInt, TMemory>(TMemory memory, int particle)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int stripe = TFloat.Stripe;
        Buffer<Quad> dipoles = Particles.Dipoles.Skip(particle);
        Buffer<Quad> end = dipoles.Skip(memory.Read(Particles.Counts, particle) * Particles.Stride);
        float misfit = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat squares = 0f;
            int first = lane;

            // Four residuals stay in registers while the dipoles pass, so the only traffic is the lead field.
            for (; first + 3 * stripe < Gains.Stride; first += 4 * stripe)
            {
                Buffer<float> sample = MinusSample.Skip(first);
                TFloat a = memory.Load(sample, 0);
                TFloat b = memory.Load(sample, stripe);
                TFloat c = memory.Load(sample, 2 * stripe);
                TFloat d = memory.Load(sample, 3 * stripe);
                for (var dipole = dipoles; dipole.Start < end.Start; dipole = dipole.Skip(Particles.Stride))
                {
                    var field = new DipoleField<TFloat, TInt, TMemory>(memory, Gains, dipole, first);
                    a = field.AddTo(memory, a, 0);
                    b = field.AddTo(memory, b, stripe);
                    c = field.AddTo(memory, c, 2 * stripe);
                    d = field.AddTo(memory, d, 3 * stripe);
                }

                squares += TFloat.MultiplyAdd(a, a, b * b) + TFloat.MultiplyAdd(c, c, d * d);
            }

            // What is left of the row, a residual at a time.
            for (; first < Gains.Stride; first += stripe)
            {
                TFloat rest = memory.Load(MinusSample, first);
                for (var dipole = dipoles; dipole.Start < end.Start; dipole = dipole.Skip(Particles.Stride))
                {
                    var field = new DipoleField<TFloat, TInt, TMemory>(memory, Gains, dipole, first);
                    rest = field.AddTo(memory, rest, 0);
                }

                squares = TFloat.MultiplyAdd(rest, rest, squares);
            }

            misfit = TFloat.AddAcross(misfit, squares);
        }

        return misfit;
    }
}
