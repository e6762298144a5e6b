namespace EegGpu.Kernels.Particles;

/// <summary>
/// Copies chosen particles out as [draw, slot], with a negative index in an empty slot. An item is a draw.
/// </summary>
internal readonly record struct CopyChosen(
    Population Particles,
    Buffer<int> Chosen,
    int MostDipoles,
    Buffer<Quad> Copies
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 100;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = memory.Read(Chosen, item);
        int count = memory.Read(Particles.Counts, particle);
        for (int slot = 0; slot < MostDipoles; slot++)
        {
            int at = slot * Particles.Stride + particle;
            Quad dipole = slot < count ? memory.Read(Particles.Dipoles, at) : new Quad(Index: -1, 0, 0, 0);
            memory.Write(Copies, item * MostDipoles + slot, dipole);
        }
    }
}
