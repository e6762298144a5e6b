using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// Draws the step of each particle's moments from its posterior, and weighs the particle by the likelihood with that
/// step integrated out. An item is a particle of the batch.
/// </summary>
/// <remarks>
/// With fields G, moments m, a step S x for standard normal x, and a residual r = G m - y of precision p, let
/// L L' = I + p S G' G S and L z = -p S G' r. Then the log-likelihood is (|z|² - p |r|²) / 2 - ln det L, and
/// L' x = z + noise is a draw of the step. All of it happens in place in the overlaps. Rows beyond a lane's own dipoles
/// are left as they are, so that a particle does not depend on its neighbours.
/// </remarks>
/// <param name="Particles">Moved, but with their parents' moments.</param>
/// <param name="Overlaps">Of their fields.</param>
/// <param name="Dynamics">The model.</param>
/// <param name="SampleEnergy">The squared length of y.</param>
/// <param name="Precision">Of the noise and the model's error at this sample.</param>
/// <param name="Key">This sample's random numbers.</param>
/// <param name="LogWeights">Has the log-likelihood added.</param>
internal readonly record struct DrawMoments(
    Population Particles,
    Overlaps Overlaps,
    Dynamics Dynamics,
    float SampleEnergy,
    float Precision,
    RandomKey Key,
    Buffer<float> LogWeights
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 40;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = Overlaps.First + item;
        TInt counts = memory.Load(Particles.Counts, particle);
        int slots = TInt.MaxAcross(counts);
        var system = new MomentSystem<TFloat, TInt, TMemory>(memory, Overlaps.Table.Of(item), counts);

        TFloat misfit = SampleEnergy;
        for (int slot = 0; slot < slots; slot++)
            misfit += AddDipole(memory, ref system, particle, slot);
        for (int slot = 0; slot < slots; slot++)
            system.ScaleTarget(slot, StepOf<TFloat, TInt, TMemory>(memory, particle, slot), Precision);
        TFloat gained = system.Factor(3 * slots);
        TFloat logLikelihood = TFloat.MultiplyAdd(misfit, -0.5f * Precision, gained);
        memory.Store(LogWeights, particle, memory.Load(LogWeights, particle) + logLikelihood);

        for (int slot = slots - 1; slot >= 0; slot--)
            TakeStep(memory, ref system, particle, slot);
    }

    /// <summary>Puts one dipole's rows into the system, and returns what it adds to the squared residual.</summary>
    [MethodImpl(AggressiveOptimization)]
    private TFloat AddDipole<TFloat, TInt, TMemory>(
        TMemory memory,
        ref MomentSystem<TFloat, TInt, TMemory> system,
        int particle,
        int slot
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        var own = StepOf<TFloat, TInt, TMemory>(memory, particle, slot);

        // |r + G m|² - |r|² = m' G' r + m' G' (r + G m), where r has the earlier dipoles in it.
        TFloat added = 0f;
        for (int other = 0; other <= slot; other++)
        {
            if (other == slot)
                added = own.Moment.Dot(system.Target(slot));
            var step = StepOf<TFloat, TInt, TMemory>(memory, particle, other);
            system.Couple(slot, ref own, other, ref step, Precision);
        }

        return TFloat.Select(system.Has(slot), added + own.Moment.Dot(system.Target(slot)), 0f);
    }

    [MethodImpl(AggressiveOptimization)]
    private void TakeStep<TFloat, TInt, TMemory>(
        TMemory memory,
        ref MomentSystem<TFloat, TInt, TMemory> system,
        int particle,
        int slot
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Distributions<TFloat, TInt>.Normals(Key, TInt.LaneIndex + particle, slot, out Normals<TFloat, TInt> noise);
        TFloat z = system.SolveBack(3 * slot + 2, noise.Z);
        TFloat y = system.SolveBack(3 * slot + 1, noise.Y);
        TFloat x = system.SolveBack(3 * slot, noise.X);

        int at = slot * Particles.Stride + particle;
        memory.Gather(Particles.Dipoles, TInt.LaneIndex + at, out Quads<TFloat, TInt> dipole);
        TInt exists = system.Has(slot);
        var step = new MomentStep<TFloat, TInt>(dipole, exists, Dynamics).Scale(new(x, y, z));
        dipole.X += TFloat.Select(exists, step.X, 0f);
        dipole.Y += TFloat.Select(exists, step.Y, 0f);
        dipole.Z += TFloat.Select(exists, step.Z, 0f);
        memory.Store(Particles.Dipoles, at, dipole);
    }

    [MethodImpl(AggressiveOptimization)]
    private MomentStep<TFloat, TInt> StepOf<TFloat, TInt, TMemory>(TMemory memory, int particle, int slot)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TInt at = TInt.LaneIndex + (slot * Particles.Stride + particle);
        memory.Gather(Particles.Dipoles, at, out Quads<TFloat, TInt> dipole);
        return new(dipole, memory.Load(Particles.Counts, particle) > slot, Dynamics);
    }
}
