namespace EegGpu.Kernels.DipoleSets;

/// <summary>Weighs each set by how much likelier it becomes from one heat to the next. An item is a particle.</summary>
/// <param name="Model">The data and the prior.</param>
/// <param name="Sets">The population.</param>
/// <param name="First">The particle of item 0.</param>
/// <param name="Scratch">[item, <see cref="SetModel.ScratchLength"/>].</param>
/// <param name="Heat">The population's present heat.</param>
/// <param name="NextHeat">The one that it goes to.</param>
/// <param name="Carries">1 if the log-weights hold what resampling left, 0 if the particles are equal.</param>
/// <param name="LogWeights">Receives the result.</param>
internal readonly record struct WeighSets(
    SetModel Model,
    SetPopulation Sets,
    int First,
    Buffer<float> Scratch,
    float Heat,
    float NextHeat,
    int Carries,
    Buffer<float> LogWeights
) : IKernel
{
    private const int NoSlot = -1;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 4 * (Model.Gains.Stride + Model.Components);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = First + item;
        var factored = new Factored { Scratch = Scratch.Skip(item * Model.ScratchLength), Heat = Heat };
        float before = SetEvidence<TFloat, TInt, TMemory>.Factor(memory, Model, Sets, particle, NoSlot, ref factored);
        factored.Heat = NextHeat;
        float after = SetEvidence<TFloat, TInt, TMemory>.Factor(memory, Model, Sets, particle, NoSlot, ref factored);
        float carried = Carries == 0 ? 0 : memory.Read(LogWeights, particle);
        memory.Write(LogWeights, particle, carried + (after - before));
    }
}
