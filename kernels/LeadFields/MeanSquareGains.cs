using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.LeadFields;

/// <summary>
/// The whitened energy of a unit dipole at each point, averaged over its orientations. An item is a point.
/// </summary>
internal readonly record struct MeanSquareGains(GainTable Gains, Buffer<float> Squares) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 5 + Gains.Stride / 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> fields = Gains.Of(item);
        float energy = RowMath<TFloat, TInt, TMemory>.Dot(memory, fields, fields, 3 * Gains.Stride);
        memory.Write(Squares, item, energy / 3);
    }
}
