using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// Draws each child from its ancestor: a birth, a death or neither, and a random step of every dipole's place and
/// moment. Reading through the ancestors is the resampling's copy. It starts the child's log-weight.
/// </summary>
/// <param name="Parents">The particles of the previous sample.</param>
/// <param name="Ancestors">Each child's parent.</param>
/// <param name="Children">Receives the new particles.</param>
/// <param name="Dynamics">The model.</param>
/// <param name="Grid">Where a dipole can step.</param>
/// <param name="Birthplaces">Where births are drawn evenly.</param>
/// <param name="Guide">Where else they are proposed.</param>
/// <param name="Key">This sample's random numbers.</param>
/// <param name="Fate">Random words that all particles share.</param>
/// <param name="Carries">
/// 1 if <paramref name="LogWeights"/> holds weights that resampling left, 0 if they are equal.
/// </param>
/// <param name="LogWeights">Receives the weights before the likelihood.</param>
internal readonly record struct MoveParticles(
    Population Parents,
    Buffer<int> Ancestors,
    Population Children,
    Dynamics Dynamics,
    Neighbourhood Grid,
    Birthplaces Birthplaces,
    BirthGuide Guide,
    RandomKey Key,
    RandomWords<int> Fate,
    int Carries,
    Buffer<float> LogWeights
) : IKernel
{
    // A warp is 2^5 threads.
    private const int WarpBits = 5;

    // Keeps a moment of zero from dividing by zero.
    private const float LeastSquaredMoment = 1e-12f;

    public static bool ItemPerLane => true;
    public int Cost => 15;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt particle = TInt.LaneIndex + item;
        TInt parent = memory.Load(Ancestors, item);
        TInt parentCount = memory.Gather(Parents.Counts, parent);

        // A warp's worth of particles share their kind of event. Each one's chances are still the model's,
        // but neighbours loop over as many dipoles, so warps do not diverge and a CPU's branches predict.
        TFloat chance = Distributions<TFloat, TInt>.Uniform(Scramble.Word(particle >> WarpBits, Fate.A));
        TInt which = Scramble.Word(particle, Fate.B);
        TInt how = Scramble.Word(particle, Fate.C);
        TInt born = (chance < Dynamics.Birth) & (parentCount < Dynamics.MostDipoles);
        TInt dies = (chance > 1 - Dynamics.Death) & (parentCount > 0);
        TInt victim = TInt.Select(dies, TInt.MultiplyHigh(which, parentCount), -1);

        // A true mask is -1, so adding one takes a dipole away, and subtracting one adds a dipole.
        TInt survivors = parentCount + dies;
        TInt count = survivors - born;
        TInt merges = dies & (chance > 1 - Dynamics.Merge);
        TInt heir = TInt.Select(merges, TInt.MultiplyHigh(how, survivors), -1);

        TInt birthplace = Birthplaces.Draw<TFloat, TInt, TMemory>(memory, particle, which, Fate.D);
        TFloat logWeight = Carries == 0 ? 0f : memory.Load(LogWeights, item);
        if (Guide.Size > 0)
        {
            TFloat logRatio = Guide.Propose<TFloat, TInt, TMemory>(memory, how, Birthplaces.Points, ref birthplace);
            logWeight += TFloat.Select(born, logRatio, 0f);
        }

        memory.Store(LogWeights, item, logWeight);
        memory.Store(Children.Counts, item, count);

        var family = new Family<TInt>
        {
            Parent = parent,
            Victim = victim,
            Heir = heir,
            Survivors = survivors,
            Count = count,
            Birthplace = birthplace,
        };
        MoveDipoles<TFloat, TInt, TMemory>(memory, item, family);
    }

    // Not inlined: the JIT stops inlining once a method has a thousand locals, and both halves together have more.
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    private void MoveDipoles<TFloat, TInt, TMemory>(TMemory memory, int item, in Family<TInt> family)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Quads<TFloat, TInt> legacy = default;
        if (TInt.MaxAcross(family.Heir) >= 0)
            memory.Gather(Parents.Dipoles, TInt.Max(family.Victim, 0) * Parents.Stride + family.Parent, out legacy);

        int slots = TInt.MaxAcross(family.Count);
        for (int slot = 0; slot < slots; slot++)
        {
            // The last dipole takes the slot of one that dies.
            TInt survives = family.Survivors > slot;
            TInt source = TInt.Select(TInt.Equal(family.Victim, slot), family.Survivors, slot);
            TInt at = (source * Parents.Stride + family.Parent) & survives;
            memory.Gather(Parents.Dipoles, at, out Quads<TFloat, TInt> dipole);
            Distributions<TFloat, TInt>.Normals(Key, TInt.LaneIndex + item, slot, out Normals<TFloat, TInt> noise);

            // One word decides both whether to step, by its high bits, and where to, by its low ones.
            TInt steps = Distributions<TFloat, TInt>.Uniform(noise.Word) < Dynamics.Move;
            TInt neighbour = (dipole.Index & survives) * Grid.Count + TInt.MultiplyHigh(noise.Word << 16, Grid.Count);
            TInt place = TInt.Select(steps, memory.Gather(Grid.Neighbours, neighbour), dipole.Index);
            TInt newbornOrEmpty = TInt.Select(family.Count > slot, family.Birthplace, -1);
            dipole.Index = TInt.Select(survives, place, newbornOrEmpty);

            // The heir of a dipole that merges takes on its moment.
            TInt inherits = TInt.Equal(family.Heir, slot);
            dipole.X += TFloat.Select(inherits, legacy.X, 0f);
            dipole.Y += TFloat.Select(inherits, legacy.Y, 0f);
            dipole.Z += TFloat.Select(inherits, legacy.Z, 0f);

            // A survivor's moment is stretched along itself and then takes a step. A newborn's is the step alone.
            TFloat spread = TFloat.Select(survives, Dynamics.MomentStep, Dynamics.BirthMoment);
            TFloat square = TFloat.MultiplyAdd(dipole.Z, dipole.Z, LeastSquaredMoment);
            square = TFloat.MultiplyAdd(dipole.Y, dipole.Y, square);
            square = TFloat.MultiplyAdd(dipole.X, dipole.X, square);
            TFloat strength = TFloat.Sqrt(square);
            TFloat scale = TFloat.Select(survives, noise.W * Dynamics.StrengthStep / strength + 1f, 0f);
            dipole.X = TFloat.MultiplyAdd(spread, noise.X, scale * dipole.X);
            dipole.Y = TFloat.MultiplyAdd(spread, noise.Y, scale * dipole.Y);
            dipole.Z = TFloat.MultiplyAdd(spread, noise.Z, scale * dipole.Z);
            memory.Store(Children.Dipoles, slot * Children.Stride + item, dipole);
        }
    }

    /// <summary>What happens between each lane's parent and its child.</summary>
    private struct Family<TInt>
    {
        public TInt Parent;

        /// <summary>The slot of the dipole that dies, or -1.</summary>
        public TInt Victim;

        /// <summary>The slot of the dipole that inherits its moment, or -1.</summary>
        public TInt Heir;

        /// <summary>How many of the parent's dipoles live on.</summary>
        public TInt Survivors;

        /// <summary>How many dipoles the child has, with any newborn.</summary>
        public TInt Count;

        /// <summary>The grid point of the newborn, if there is one.</summary>
        public TInt Birthplace;
    }
}
