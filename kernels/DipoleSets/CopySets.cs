namespace EegGpu.Kernels.DipoleSets;

/// <summary>Gives each child its ancestor's dipoles. An item is one slot of one child.</summary>
internal readonly record struct CopySets(
    SetPopulation Parents,
    Buffer<int> Ancestors,
    SetPopulation Children,
    int Slots
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 3;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int from = memory.Read(Ancestors, item / Slots) * Slots + item % Slots;
        memory.Write(Children.Places, item, memory.Read(Parents.Places, from));
        memory.Write(Children.Traits, item, memory.Read(Parents.Traits, from));
    }
}
