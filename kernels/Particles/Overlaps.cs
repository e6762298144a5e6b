using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// For each particle of a batch, the products of its fields with each other and with the sample. A row is one axis of
/// one dipole: first its product with minus the sample, and then those with the fields up to its own dipole's.
/// </summary>
/// <param name="Table">Holds <see cref="LengthFor"/> numbers a particle.</param>
/// <param name="First">The batch's first particle.</param>
internal readonly record struct Overlaps(LaneTable Table, int First)
{
    /// <summary>From one number of a particle to its next.</summary>
    public const int Step = LaneTable.Step;

    public static int LengthFor(int dipoles) => RowStart(3 * dipoles) / Step;

    /// <summary>The three rows of dipole d have 3 d + 4 numbers each.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int RowStart(int row)
    {
        int dipole = row / 3;
        int earlier = dipole * (9 * dipole + 15) / 2;
        return (earlier + (row - 3 * dipole) * (3 * dipole + 4)) * Step;
    }

    /// <summary>Where a row holds its product with another row's field.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Column(int row) => (1 + row) * Step;
}

/// <summary>
/// The products of each grid point's three fields with each other, as [point, axis, axis]. An item is a point.
/// </summary>
internal readonly record struct MeasureOwnOverlaps(GainTable Gains, Buffer<float> Products) : IKernel
{
    public const int PerPoint = 9;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 10 + Gains.Stride / 4;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> fields = Gains.Of(item);
        for (int axis = 0; axis < 3; axis++)
        {
            Buffer<float> column = Products.Skip(item * PerPoint + axis);
            Buffer<float> field = fields.Skip(axis * Gains.Stride);
            RowMath<TFloat, TInt, TMemory>.ThreeDots(memory, fields, field, Gains.Stride, column, step: 3);
        }
    }
}

/// <summary>Fills in the <see cref="Overlaps"/>. An item is a particle, with the lanes along its fields.</summary>
internal readonly record struct MeasureOverlaps(
    Population Particles,
    GainTable Gains,
    Buffer<float> OwnOverlaps,
    Buffer<float> MinusSample,
    Overlaps Overlaps
) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 20 + Gains.Stride / 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int particle = Overlaps.First + item;
        int count = memory.Read(Particles.Counts, particle);
        int stride = Gains.Stride;
        Buffer<Quad> dipoles = Particles.Dipoles.Skip(particle);
        Buffer<float> rows = Overlaps.Table.Of(item);
        for (int slot = 0; slot < count; slot++)
        {
            int point = memory.Read(dipoles, slot * Particles.Stride).Index;
            int rowLength = Overlaps.Column(3 * slot + 3);
            Buffer<float> fields = Gains.Of(point);
            RowMath<TFloat, TInt, TMemory>.ThreeDots(memory, fields, MinusSample, stride, rows, rowLength);
            for (int other = 0; other < slot; other++)
            {
                Buffer<float> otherFields = Gains.Of(memory.Read(dipoles, other * Particles.Stride).Index);
                for (int axis = 0; axis < 3; axis++)
                {
                    Buffer<float> column = rows.Skip(Overlaps.Column(3 * other + axis));
                    Buffer<float> field = otherFields.Skip(axis * stride);
                    RowMath<TFloat, TInt, TMemory>.ThreeDots(memory, fields, field, stride, column, rowLength);
                }
            }

            for (int axis = 0; axis < 3; axis++)
            {
                Buffer<float> from = OwnOverlaps.Skip(point * MeasureOwnOverlaps.PerPoint + 3 * axis);
                Buffer<float> to = rows.Skip(Overlaps.Column(3 * slot));
                memory.Write(to, 0, memory.Read(from, 0));
                memory.Write(to, Overlaps.Step, memory.Read(from, 1));
                memory.Write(to, 2 * Overlaps.Step, memory.Read(from, 2));
                rows = rows.Skip(rowLength);
            }
        }
    }
}
