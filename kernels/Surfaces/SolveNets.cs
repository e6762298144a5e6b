namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// The upper band of a net's normal equations, a row after another. Zeros after each row, and empty rows around the
/// equations, let a vector run past the end of the band, so no loop has a tail.
/// </summary>
internal readonly record struct BandShape(int Side)
{
    public int Unknowns => Side * Side;

    public int Width => 2 * Side + 2;

    public int Stride => Layout.PadToLanes(Width + 4 + Layout.WidestLanes);

    public int Margin => Width + 4;

    public int BandLength => (Margin + Unknowns) * Stride;

    /// <summary>The right-hand sides x, y and z of an equation lead a row of their own.</summary>
    public int SidesLength => (2 * Margin + Unknowns) * Layout.WidestLanes;
}

/// <summary>
/// Fits each net's displacement from the start to its points at their present parameters: banded normal equations and
/// Cholesky. An item is a net, and the lanes run along the band, since each point's span differs from net to net.
/// </summary>
/// <param name="Shape">Of the equations.</param>
/// <param name="Start">The net that roughness is measured from.</param>
/// <param name="Roughness">Its part of the band.</param>
/// <param name="Points">As <see cref="ProjectPoints"/> left them.</param>
/// <param name="Weights">The squared weight of each point of a surface.</param>
/// <param name="Bands">Scratch, zeroed once.</param>
/// <param name="Sides">Likewise.</param>
/// <param name="Nets">Updated.</param>
internal readonly record struct SolveNets(
    BandShape Shape,
    Buffer<Quad> Start,
    Buffer<float> Roughness,
    TiedPoints Points,
    Buffer<float> Weights,
    Buffer<float> Bands,
    Buffer<float> Sides,
    Buffer<Quad> Nets
) : IKernel
{
    private const int Row = Layout.WidestLanes;

    public static bool ItemPerLane => false;
    public int Cost => 1 << 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> band = Bands.Skip(item * Shape.BandLength + Shape.Margin * Shape.Stride),
            sides = Sides.Skip(item * Shape.SidesLength + Shape.Margin * Row);
        Buffer<Quad> net = Nets.Skip(item * Shape.Unknowns);
        for (int at = 0, end = Shape.Unknowns * Shape.Stride; at < end; at += TFloat.Count)
            memory.Store(band, at, memory.Load(Roughness, at));
        for (int at = 0, end = Shape.Unknowns * Row; at < end; at += TFloat.Count)
            memory.Store(sides, at, (TFloat)0f);
        for (int point = 0; point < Points.Count; point++)
            AddPoint<TFloat, TInt, TMemory>(
                memory,
                item * Points.Count + point,
                memory.Read(Weights, point),
                net,
                band,
                sides
            );
        Factor<TFloat, TInt, TMemory>(memory, band, sides);
        for (int row = Shape.Unknowns - 1; row >= 0; row--)
        {
            Buffer<float> own = band.Skip(row * Shape.Stride),
                side = sides.Skip(row * Row);
            for (int at = 0; at < 3; at += TFloat.Count)
                memory.Store(
                    side,
                    at,
                    (
                        memory.Load(side, at)
                        - Products<TFloat, TInt, TMemory>(memory, own, 1, side.Skip(at), Row, Shape.Width)
                    ) / memory.Read(own, 0)
                );
            Quad start = memory.Read(Start, row);
            memory.Write(
                net,
                row,
                new Quad(
                    start.Index,
                    start.X + memory.Read(side, 0),
                    start.Y + memory.Read(side, 1),
                    start.Z + memory.Read(side, 2)
                )
            );
        }
    }

    /// <summary>The sum over d from 1 to the count, rounded up to four, of factors[d factorStep] times the vector at values[d valueStep]. The nearest, most lately written, come last.</summary>
    [MethodImpl(AggressiveInlining)]
    private static TFloat Products<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> factors,
        int factorStep,
        Buffer<float> values,
        int valueStep,
        int count
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TFloat first = 0f,
            second = 0f,
            third = 0f,
            fourth = 0f;
        count = (count + 3) & ~3;
        for (
            factors = factors.Skip((count - 3) * factorStep), values = values.Skip((count - 3) * valueStep);
            count > 0;
            count -= 4, factors = factors.Skip(-4 * factorStep), values = values.Skip(-4 * valueStep)
        )
        {
            fourth = TFloat.MultiplyAdd(
                memory.Read(factors, 3 * factorStep),
                memory.Load(values, 3 * valueStep),
                fourth
            );
            third = TFloat.MultiplyAdd(memory.Read(factors, 2 * factorStep), memory.Load(values, 2 * valueStep), third);
            second = TFloat.MultiplyAdd(memory.Read(factors, factorStep), memory.Load(values, valueStep), second);
            first = TFloat.MultiplyAdd(memory.Read(factors, 0), memory.Load(values, 0), first);
        }

        return fourth + third + second + first;
    }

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
        int corner = memory.Read(Points.Corners, point),
            side = Shape.Side,
            total = Points.Total,
            stride = Shape.Stride;
        Buffer<float> bases = Points.Bases.Skip(point);
        float x = memory.Read(Points.Gaps, point),
            y = memory.Read(Points.Gaps, total + point),
            z = memory.Read(Points.Gaps, 2 * total + point);
        for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
        {
            Quad now = memory.Read(net, corner + i * side + j),
                start = memory.Read(Start, corner + i * side + j);
            float basis = memory.Read(bases, (3 * i + j) * total);
            x += basis * (now.X - start.X);
            y += basis * (now.Y - start.Y);
            z += basis * (now.Z - start.Z);
        }

        // One row of the 3 x 3 bases against itself, which is a triangle, and then against each row below it.
        for (int i = 0; i < 3; i++, corner += side, bases = bases.Skip(3 * total))
        {
            float a = memory.Read(bases, 0),
                b = memory.Read(bases, total),
                c = memory.Read(bases, 2 * total),
                first = weight * a,
                second = weight * b,
                third = weight * c;
            Buffer<float> rows = band.Skip(corner * stride),
                right = sides.Skip(corner * Row);
            Add<TFloat, TInt, TMemory>(memory, right, first, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, right.Skip(Row), second, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, right.Skip(2 * Row), third, x, y, z);
            Add<TFloat, TInt, TMemory>(memory, rows, first, a, b, c);
            Add<TFloat, TInt, TMemory>(memory, rows.Skip(stride), second, b, c, 0);
            Add<TFloat, TInt, TMemory>(memory, rows.Skip(2 * stride), third, c, 0, 0);
            for (int below = 1; below < 3 - i; below++)
            {
                float d = memory.Read(bases, 3 * below * total),
                    e = memory.Read(bases, (3 * below + 1) * total),
                    f = memory.Read(bases, (3 * below + 2) * total);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side), first, d, e, f);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side + stride - 1), second, d, e, f);
                Add<TFloat, TInt, TMemory>(memory, rows.Skip(below * side + 2 * stride - 2), third, d, e, f);
            }
        }
    }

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
        memory.Write(sums, 0, memory.Read(sums, 0) + factor * first);
        memory.Write(sums, 1, memory.Read(sums, 1) + factor * second);
        memory.Write(sums, 2, memory.Read(sums, 2) + factor * third);
    }

    /// <summary>Each row takes what the rows above owe it, so its sums stay in registers. The forward substitution goes with it.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Factor<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> band, Buffer<float> sides)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int width = Shape.Width,
            up = 1 - Shape.Stride;
        for (int row = 0; row < Shape.Unknowns; row++, band = band.Skip(1 - up), sides = sides.Skip(Row))
        {
            TFloat scale = 1f;
            for (int at = 0; at <= width; at += TFloat.Count)
            {
                TFloat rest =
                    memory.Load(band, at)
                    - Products<TFloat, TInt, TMemory>(memory, band, up, band.Skip(at), up, width - at);
                if (at == 0)
                {
                    memory.Store(band, 0, rest);
                    scale = 1f / TFloat.Sqrt(TFloat.Max(memory.Read(band, 0), 1e-12f));
                }

                memory.Store(band, at, rest * scale);
            }

            for (int at = 0; at < 3; at += TFloat.Count)
                memory.Store(
                    sides,
                    at,
                    (
                        memory.Load(sides, at)
                        - Products<TFloat, TInt, TMemory>(memory, band, up, sides.Skip(at), -Row, width)
                    ) * scale
                );
        }
    }
}
