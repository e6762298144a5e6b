namespace EegGpu.Kernels.BoundaryElements;

/// <summary>
/// Turns solid angles into the transposed equations for the potentials at the first <paramref name="Size"/> vertices.
/// An item is one element. The padding beyond them becomes an identity.
/// </summary>
/// <param name="Angles">[vertex of the hat, vertex that sees it]. It may be the same as the equations.</param>
/// <param name="AngleStride">From one of its rows to the next.</param>
/// <param name="PatchStarts">Each row's first patch, and the end of the last one's.</param>
/// <param name="Patches">A column as the index, and as X the angle to add there.</param>
/// <param name="Jumps">For each row, the step in conductivity across its surface.</param>
/// <param name="Scales">For each column, one over 2 pi times the sum of the conductivities on its two sides.</param>
/// <param name="Size">The vertices that take part.</param>
/// <param name="Columns">That count with its padding.</param>
/// <param name="Equations">Receives them.</param>
/// <param name="Stride">From one of its rows to the next.</param>
internal readonly record struct FormEquations(
    Buffer<float> Angles,
    int AngleStride,
    Buffer<int> PatchStarts,
    Buffer<Quad> Patches,
    Buffer<float> Jumps,
    Buffer<float> Scales,
    int Size,
    int Columns,
    Buffer<float> Equations,
    int Stride
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int row = item / Columns;
        int first = item - row * Columns;
        TInt column = TInt.LaneIndex + first;
        TFloat angle = memory.Load(Angles, row * AngleStride + first);
        int end = memory.Read(PatchStarts, row + 1);
        for (int index = memory.Read(PatchStarts, row); index < end; index++)
        {
            Quad patch = memory.Read(Patches, index);
            angle += TFloat.Select(TInt.Equal(column, patch.Index), patch.X, 0f);
        }

        // A potential is fixed only up to a constant. Adding the mean of all to each equation chooses one.
        TFloat coupling = 1f / Size - angle * memory.Load(Scales, first) * memory.Read(Jumps, row);
        TFloat counted = TFloat.Select(TInt.Max(column, row) < Size, coupling, 0f);
        memory.Store(Equations, row * Stride + first, counted + TFloat.Select(TInt.Equal(column, row), 1f, 0f));
    }
}
