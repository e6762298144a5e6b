namespace EegGpu.Kernels.BoundaryElements;

/// <summary>
/// The solid angle that each vertex's triangles subtend at every vertex, weighted by its hat function (de Munck 1992).
/// An item is one pair. It gathers its own triangles, so that no two items add to one element.
/// </summary>
/// <param name="Points">The vertices as rows of x, y and z, each as long as <paramref name="Columns"/>.</param>
/// <param name="Columns">The vertices' count, padded to the lanes.</param>
/// <param name="CornerStarts">Each vertex's first corner, and the end of the last one's.</param>
/// <param name="Corners">[corner, <see cref="Corner"/>'s numbers].</param>
/// <param name="Angles">Receives [vertex of the hat, vertex that sees it].</param>
/// <param name="Stride">From one of its rows to the next.</param>
internal readonly record struct IntegrateHats(
    Buffer<float> Points,
    int Columns,
    Buffer<int> CornerStarts,
    Buffer<float> Corners,
    Buffer<float> Angles,
    int Stride
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 8;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int hat = item / Columns;
        int seer = item - hat * Columns;
        Triple<TFloat, TInt> point = new(
            memory.Load(Points, seer),
            memory.Load(Points, Columns + seer),
            memory.Load(Points, 2 * Columns + seer)
        );

        TFloat angle = 0f;
        int end = memory.Read(CornerStarts, hat + 1);
        for (int corner = memory.Read(CornerStarts, hat); corner < end; corner++)
            angle += HatIntegral<TFloat, TInt, TMemory>.Over(memory, Corners.Skip(corner * Corner.Length), point);
        memory.Store(Angles, hat * Stride + seer, angle);
    }
}
