using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.DipoleSets;

/// <summary>
/// One sweep of Metropolis-Hastings moves, which leaves the posterior at a heat as it is. Each slot in turn is tried
/// with births, deaths, jumps, steps, turns and changes of trait, beside the others. An item is a particle.
/// </summary>
/// <param name="Model">The data and the prior.</param>
/// <param name="Guide">Where dipoles may go.</param>
/// <param name="Sets">The population, which is changed in place.</param>
/// <param name="First">The particle of item 0.</param>
/// <param name="Scratch">[item, <see cref="SetModel.ScratchLength"/>].</param>
/// <param name="Dice">Room for the random numbers of one slot's tries.</param>
/// <param name="Heat">The noise's precision.</param>
/// <param name="Key">This sweep's random numbers.</param>
internal readonly record struct MoveSets(
    SetModel Model,
    PlaceGuide Guide,
    SetPopulation Sets,
    int First,
    Buffer<float> Scratch,
    TryDice Dice,
    float Heat,
    RandomKey Key
) : IKernel
{
    // A try's kind is one of sixteen. An empty slot is offered a birth as often as a full one is a death, so neither
    // needs a correction. The shares are choices.
    private const int Kinds = 16;
    private const int BirthsOrDeaths = 4;
    private const int Jumps = BirthsOrDeaths + 1;
    private const int ShortSteps = Jumps + 3;
    private const int LongSteps = ShortSteps + 2;
    private const int Turns = LongSteps + 3;

    // A long step is this many short ones, which crosses a weak source's uncertainty.
    private const int LongHops = 4;

    // In radians. Most turns are far smaller, since a strong source's orientation is known to a degree or two.
    private const float WidestTurn = 0.7f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => TryDice.Tries * Model.Slots * (Model.Gains.Stride + Model.Components) / 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        for (int slot = 0; slot < Model.Slots; slot++)
        {
            Dice.Roll<TFloat, TInt, TMemory>(memory, Key, item, First + item, slot);
            Visit<TFloat, TInt, TMemory>(memory, item, slot);
        }
    }

    /// <summary>Every lane holds the same logarithm, so the largest is any of them.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static float Log<TFloat, TInt>(float value)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt> => TFloat.MaxAcross(LaneMath<TFloat, TInt>.Log(value));

    [MethodImpl(AggressiveOptimization)]
    private void Visit<TFloat, TInt, TMemory>(TMemory memory, int item, int slot)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        SetModel model = Model;
        int particle = First + item;
        int index = particle * model.Slots + slot;
        Buffer<Quad> set = Sets.Places.Skip(particle * model.Slots);
        var dipole = SetDipole.Of(memory.Read(Sets.Places, index), memory.Read(Sets.Traits, index));
        memory.Write(Sets.Places, index, new Quad(SetDipole.Empty, 0, 0, 0));

        var others = new Factored { Scratch = Scratch.Skip(item * model.ScratchLength), Heat = Heat };
        SetEvidence<TFloat, TInt, TMemory>.Factor(memory, model, Sets, particle, slot, ref others);
        float addingOdds = memory.Read(model.AddingOdds, others.Dipoles);

        // The log posterior odds of the slot's dipole against none, less the prior of its place and trait.
        float merit = 0;
        if (dipole.Point >= 0)
            merit = addingOdds + SetEvidence<TFloat, TInt, TMemory>.Gain(memory, ref model, ref others, ref dipole);

        for (int attempt = 0; attempt < TryDice.Tries; attempt++)
        {
            var dice = Dice.Read<TFloat, TInt, TMemory>(memory, item, attempt);
            int kind = dice.Kind & (Kinds - 1);
            if (dipole.Point < 0 && kind >= BirthsOrDeaths)
                continue;

            SetDipole proposed = dipole;
            float correction = Propose<TFloat, TInt, TMemory>(memory, set, kind, ref dice, ref proposed);
            float proposedMerit = 0;
            if (proposed.Point >= 0)
                proposedMerit =
                    addingOdds + SetEvidence<TFloat, TInt, TMemory>.Gain(memory, ref model, ref others, ref proposed);

            if (dice.LogUniform < proposedMerit - merit + correction)
            {
                dipole = proposed;
                merit = proposedMerit;
            }
        }

        memory.Write(Sets.Places, index, new Quad(dipole.Point, dipole.X, dipole.Y, dipole.Z));
        memory.Write(Sets.Traits, index, dipole.Trait);
    }

    /// <summary>Changes the dipole, and returns the log of the ratios of the priors and of the proposals.</summary>
    [MethodImpl(AggressiveOptimization)]
    private float Propose<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<Quad> set,
        int kind,
        ref TryDraws dice,
        ref SetDipole dipole
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        if (kind < Jumps)
        {
            bool dies = kind < BirthsOrDeaths && dipole.Point >= 0;
            return Replace<TFloat, TInt, TMemory>(memory, set, dies, ref dice, ref dipole);
        }

        if (kind >= Turns)
            return ChangeTrait<TFloat, TInt, TMemory>(memory, dice.Trait, ref dipole);

        int hops = 0;
        if (kind < LongSteps)
            hops = kind < ShortSteps ? 1 : LongHops;
        for (int hop = 0; hop < hops; hop++)
            dipole.Point = Guide.Step<TFloat, TInt, TMemory>(memory, dipole.Point, dice.HopWord(hop));

        float turn = WidestTurn * dice.Uniform * dice.Uniform * dice.Uniform;
        dipole.Face(dipole.X + turn * dice.X, dipole.Y + turn * dice.Y, dipole.Z + turn * dice.Z);
        return 0;
    }

    /// <summary>A birth, a death or a jump. Only the place is not drawn from its prior.</summary>
    [MethodImpl(AggressiveInlining)]
    private float Replace<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<Quad> set,
        bool dies,
        ref TryDraws dice,
        ref SetDipole dipole
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        float odds = dipole.Point < 0 ? 1f : Guide.Odds<TFloat, TInt, TMemory>(memory, set, Model.Slots, dipole.Point);
        if (dies)
        {
            dipole.Point = SetDipole.Empty;
            return Log<TFloat, TInt>(odds);
        }

        dipole.Point = Guide.Draw<TFloat, TInt, TMemory>(memory, set, Model.Slots, dice.Way, dice.Place);
        dipole.Trait = memory.Read(Model.Traits.Draws, PlaceGuide.Pick(dice.Trait, TraitTable.DrawCount));
        dipole.Face(dice.X, dice.Y, dice.Z);
        return Log<TFloat, TInt>(odds / Guide.Odds<TFloat, TInt, TMemory>(memory, set, Model.Slots, dipole.Point));
    }

    [MethodImpl(AggressiveInlining)]
    private float ChangeTrait<TFloat, TInt, TMemory>(TMemory memory, int word, ref SetDipole dipole)
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TraitTable traits = Model.Traits;
        float before = memory.Read(traits.LogPriors, dipole.Trait);
        int neighbour = dipole.Trait * TraitTable.NeighbourCount + PlaceGuide.Pick(word, TraitTable.NeighbourCount);
        dipole.Trait = memory.Read(traits.Neighbours, neighbour);
        return memory.Read(traits.LogPriors, dipole.Trait) - before;
    }
}
