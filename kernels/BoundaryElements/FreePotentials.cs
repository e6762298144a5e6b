namespace EegGpu.Kernels.BoundaryElements;

/// <summary>
/// What unit dipoles would give at the vertices in an endless conductor, times 4 pi and its conductivity. An item is
/// one vertex of one dipole.
/// </summary>
/// <param name="Dipoles">Their places.</param>
/// <param name="Points">The vertices as rows of x, y and z, each as long as <paramref name="Columns"/>.</param>
/// <param name="Columns">The vertices' count, padded to the lanes.</param>
/// <param name="Potentials">Receives [dipole, axis, vertex].</param>
internal readonly record struct FreePotentials(
    Buffer<Quad> Dipoles,
    Buffer<float> Points,
    int Columns,
    Buffer<float> Potentials
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int index = item / Columns;
        int vertex = item - index * Columns;
        Quad dipole = memory.Read(Dipoles, index);
        Triple<TFloat, TInt> offset = new(
            memory.Load(Points, vertex) - dipole.X,
            memory.Load(Points, Columns + vertex) - dipole.Y,
            memory.Load(Points, 2 * Columns + vertex) - dipole.Z
        );
        TFloat square = offset.Dot(offset);
        var field = offset.Times(1f / (square * TFloat.Sqrt(square)));

        Buffer<float> potentials = Potentials.Skip(3 * index * Columns + vertex);
        memory.Store(potentials, 0, field.X);
        memory.Store(potentials, Columns, field.Y);
        memory.Store(potentials, 2 * Columns, field.Z);
    }
}
