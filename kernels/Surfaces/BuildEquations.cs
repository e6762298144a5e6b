namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// Sets up the least squares of each net to its points at their present parameters. An item is a net, since each
/// point's span differs from net to net.
/// </summary>
/// <param name="Equations">Receives them.</param>
/// <param name="Roughness">Its part of the band.</param>
/// <param name="Points">As <see cref="ProjectPoints"/> left them.</param>
/// <param name="Weights">The squared weight of each point of a surface.</param>
internal readonly record struct BuildEquations(
    NetEquations Equations,
    Buffer<float> Roughness,
    TiedPoints Points,
    Buffer<float> Weights
) : IKernel
{
    private const int Row = NetEquations.Row;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => Shape.BandLength / 16 + 50 * Points.Count;

    private BandShape Shape => Equations.Shape;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> band = Equations.BandOf(item);
        Buffer<float> sides = Equations.SidesOf(item);
        Buffer<Quad> net = Equations.NetOf(item);
        StartEquations<TFloat, TInt, TMemory>(memory, band, sides);
        for (int point = 0; point < Points.Count; point++)
        {
            float weight = memory.Read(Weights, point);
            AddPoint<TFloat, TInt, TMemory>(memory, item * Points.Count + point, weight, net, band, sides);
        }
    }

    /// <summary>The equations before any point: the roughness alone, with right-hand sides of zero.</summary>
    [MethodImpl(AggressiveInlining)]
    private void StartEquations<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> band, Buffer<float> sides)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int bandEnd = Shape.Unknowns * Shape.Stride;
        for (int at = 0; at < bandEnd; at += TFloat.Count)
            memory.Store(band, at, memory.Load(Roughness, at));
        int sidesEnd = Shape.Unknowns * Row;
        for (int at = 0; at < sidesEnd; at += TFloat.Count)
            memory.Store(sides, at, (TFloat)0f);
    }

    /// <summary>Adds one point's terms to the equations of the 3 x 3 control points that it depends on.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void AddPoint<TFloat, TInt, TMemory>(
        TMemory memory,
        int point,
        float weight,
        Buffer<Quad> net,
        Buffer<float> band,
        Buffer<float> sides
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int corner = memory.Read(Points.Corners, point);
        int side = Shape.Side;
        int total = Points.Total;
        int stride = Shape.Stride;
        Buffer<float> bases = Points.Bases.Skip(point);

        // The gap is from the present surface. Adding that surface's displacement makes it the gap from the start.
        float x = memory.Read(Points.Gaps, point);
        float y = memory.Read(Points.Gaps, total + point);
        float z = memory.Read(Points.Gaps, 2 * total + point);
        for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
        {
            Quad now = memory.Read(net, corner + i * side + j);
            Quad start = memory.Read(Equations.Start, corner + i * side + j);
            float basis = memory.Read(bases, (3 * i + j) * total);
            x += basis * (now.X - start.X);
            y += basis * (now.Y - start.Y);
            z += basis * (now.Z - start.Z);
        }

        // One row of the 3 x 3 bases against itself, which is a triangle, and then against each row below it.
        for (int i = 0; i < 3; i++)
        {
            float a = memory.Read(bases, 0);
            float b = memory.Read(bases, total);
            float c = memory.Read(bases, 2 * total);
            float first = weight * a;
            float second = weight * b;
            float third = weight * c;
            Buffer<float> rows = band.Skip(corner * stride);
            Buffer<float> right = sides.Skip(corner * Row);
            Add<TFloat, TInt, TMemory>(memory, right, first, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, right.Skip(Row), second, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, right.Skip(2 * Row), third, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, rows, first, a, b, c);
            Add<TFloat, TInt, TMemory>(memory, rows.Skip(stride), second, b, c, 0);
            Add<TFloat, TInt, TMemory>(memory, rows.Skip(2 * stride), third, c, 0, 0);
            for (int below = 1; below < 3 - i; below++)
            {
                float d = memory.Read(bases, 3 * below * total);
                float e = memory.Read(bases, (3 * below + 1) * total);
                float f = memory.Read(bases, (3 * below + 2) * total);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side), first, d, e, f);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side + stride - 1), second, d, e, f);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side + 2 * stride - 2), third, d, e, f);
            }

            corner += side;
            bases = bases.Skip(3 * total);
        }
    }

    /// <summary>Adds a multiple of three numbers to three consecutive sums.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Add<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> sums,
        float factor,
        float first,
        float second,
        float third
    )
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // All are read before any is written, so that a GPU waits for them once.
        float firstSum = memory.Read(sums, 0) + factor * first;
        float secondSum = memory.Read(sums, 1) + factor * second;
        float thirdSum = memory.Read(sums, 2) + factor * third;
        memory.Write(sums, 0, firstSum);
        memory.Write(sums, 1, secondSum);
        memory.Write(sums, 2, thirdSum);
    }
}
