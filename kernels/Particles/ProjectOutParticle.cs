using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// What is left of a vector when one particle's dipoles take whatever moments fit it best. It is one item, which makes
/// their fields orthonormal one after another.
/// </summary>
/// <param name="Particles">The population.</param>
/// <param name="Which">Holds the particle's index.</param>
/// <param name="Gains">The whitened fields.</param>
/// <param name="Vector">Padded like one of them.</param>
/// <param name="Fields">Scratch, for three rows a dipole.</param>
/// <param name="Residual">Receives what is left.</param>
internal readonly record struct ProjectOutParticle(
    Population Particles,
    Buffer<int> Which,
    GainTable Gains,
    Buffer<float> Vector,
    Buffer<float> Fields,
    Buffer<float> Residual
) : IKernel
{
    // A field that the earlier ones explain to within this share of its energy adds next to no direction.
    private const float Ridge = 1e-3f;
    private const float LeastEnergy = 1e-20f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 2000;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = memory.Read(Which, 0);
        int rows = 3 * memory.Read(Particles.Counts, particle);
        int stride = Gains.Stride;
        for (int row = 0; row < rows; row++)
        {
            int point = memory.Read(Particles.Dipoles, row / 3 * Particles.Stride + particle).Index;
            Buffer<float> field = Gains.Of(point).Skip(row % 3 * stride);
            Buffer<float> own = Fields.Skip(row * stride);
            Remove<TFloat, TInt, TMemory>(memory, field, row, own);

            float whole = RowMath<TFloat, TInt, TMemory>.Dot(memory, field, field, stride);
            float left = RowMath<TFloat, TInt, TMemory>.Dot(memory, own, own, stride);
            TFloat length = TFloat.Sqrt(left + Ridge * whole + LeastEnergy);
            for (int i = 0; i < stride; i += TFloat.Count)
                memory.Store(own, i, memory.Load(own, i) / length);
        }

        Remove<TFloat, TInt, TMemory>(memory, Vector, rows, Residual);
    }

    /// <summary>Copies a vector, less its parts along the first rows of the fields.</summary>
    [MethodImpl(AggressiveInlining)]
    private void Remove<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> vector, int rows, Buffer<float> rest)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int stride = Gains.Stride;
        for (int i = 0; i < stride; i += TFloat.Count)
            memory.Store(rest, i, memory.Load(vector, i));
        for (int row = 0; row < rows; row++)
        {
            Buffer<float> field = Fields.Skip(row * stride);
            TFloat part = RowMath<TFloat, TInt, TMemory>.Dot(memory, field, rest, stride);
            for (int i = 0; i < stride; i += TFloat.Count)
                memory.Store(rest, i, memory.Load(rest, i) - part * memory.Load(field, i));
        }
    }
}
