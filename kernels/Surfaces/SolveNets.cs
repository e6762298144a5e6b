namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// The upper band of a net's normal equations, a row after another. Zeros after each row, and empty rows around the
/// equations, let a vector run past the end of the band, so no loop has a tail.
/// </summary>
internal readonly record struct BandShape(int Side)
{
    public int Unknowns => Side * Side;

    /// <summary>
    /// How far the band reaches from the diagonal: a point ties control points two rows and two columns apart.
    /// </summary>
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
    // The stride of the right-hand sides, of which a row holds one for each axis.
    private const int Row = Layout.WidestLanes;
    private const int Axes = 3;

    // Keeps a pivot that rounding took to zero or below from giving NaN.
    private const float LeastPivot = 1e-12f;

    public static bool ItemPerLane => false;
    public int Cost => 1 << 20;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> band = Bands.Skip(item * Shape.BandLength + Shape.Margin * Shape.Stride);
        Buffer<float> sides = Sides.Skip(item * Shape.SidesLength + Shape.Margin * Row);
        Buffer<Quad> net = Nets.Skip(item * Shape.Unknowns);
        StartEquations<TFloat, TInt, TMemory>(memory, band, sides);
        for (int point = 0; point < Points.Count; point++)
        {
            float weight = memory.Read(Weights, point);
            AddPoint<TFloat, TInt, TMemory>(memory, item * Points.Count + point, weight, net, band, sides);
        }

        Factor<TFloat, TInt, TMemory>(memory, band, sides);
        SubstituteBack<TFloat, TInt, TMemory>(memory, band, sides, net);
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

    /// <summary>Solves for each control point's displacement, last first, and adds it to the start.</summary>
    [MethodImpl(AggressiveInlining)]
    private void SubstituteBack<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> band,
        Buffer<float> sides,
        Buffer<Quad> net
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        for (int row = Shape.Unknowns - 1; row >= 0; row--)
        {
            Buffer<float> own = band.Skip(row * Shape.Stride);
            Buffer<float> side = sides.Skip(row * Row);
            for (int at = 0; at < Axes; at += TFloat.Count)
            {
                TFloat known = Products<TFloat, TInt, TMemory>(memory, own, 1, side.Skip(at), Row, Shape.Width);
                memory.Store(side, at, (memory.Load(side, at) - known) / memory.Read(own, 0));
            }

            Quad start = memory.Read(Start, row);
            float x = start.X + memory.Read(side, 0);
            float y = start.Y + memory.Read(side, 1);
            float z = start.Z + memory.Read(side, 2);
            memory.Write(net, row, new Quad(start.Index, x, y, z));
        }
    }

    /// <summary>
    /// The sum over d from 1 to the count, rounded up to four, of factors[d factorStep] times the vector at
    /// values[d valueStep]. The nearest, most lately written, come last.
    /// </summary>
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
        TFloat first = 0f;
        TFloat second = 0f;
        TFloat third = 0f;
        TFloat fourth = 0f;
        count = (count + 3) & ~3;
        factors = factors.Skip((count - 3) * factorStep);
        values = values.Skip((count - 3) * valueStep);
        for (; count > 0; count -= 4)
        {
            fourth = TFloat.MultiplyAdd(
                memory.Read(factors, 3 * factorStep),
                memory.Load(values, 3 * valueStep),
                fourth
            );
            third = TFloat.MultiplyAdd(memory.Read(factors, 2 * factorStep), memory.Load(values, 2 * valueStep), third);
            second = TFloat.MultiplyAdd(memory.Read(factors, factorStep), memory.Load(values, valueStep), second);
            first = TFloat.MultiplyAdd(memory.Read(factors, 0), memory.Load(values, 0), first);
            factors = factors.Skip(-4 * factorStep);
            values = values.Skip(-4 * valueStep);
        }

        return fourth + third + second + first;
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
            Quad start = memory.Read(Start, corner + i * side + j);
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
        memory.Write(sums, 0, memory.Read(sums, 0) + factor * first);
        memory.Write(sums, 1, memory.Read(sums, 1) + factor * second);
        memory.Write(sums, 2, memory.Read(sums, 2) + factor * third);
    }

    /// <summary>
    /// Each row takes what the rows above owe it, so its sums stay in registers. The forward substitution goes with it.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Factor<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> band, Buffer<float> sides)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int width = Shape.Width;

        // From an entry of the band to the one above it in the matrix: a row back, and one further from the diagonal.
        int up = 1 - Shape.Stride;
        for (int row = 0; row < Shape.Unknowns; row++)
        {
            TFloat scale = 1f;
            for (int at = 0; at <= width; at += TFloat.Count)
            {
                TFloat owed = Products<TFloat, TInt, TMemory>(memory, band, up, band.Skip(at), up, width - at);
                TFloat rest = memory.Load(band, at) - owed;
                if (at == 0)
                {
                    // The pivot is in lane 0, and reaches the other lanes through memory.
                    memory.Store(band, 0, rest);
                    scale = 1f / TFloat.Sqrt(TFloat.Max(memory.Read(band, 0), LeastPivot));
                }

                memory.Store(band, at, rest * scale);
            }

            for (int at = 0; at < Axes; at += TFloat.Count)
            {
                TFloat owed = Products<TFloat, TInt, TMemory>(memory, band, up, sides.Skip(at), -Row, width);
                memory.Store(sides, at, (memory.Load(sides, at) - owed) * scale);
            }

            band = band.Skip(1 - up);
            sides = sides.Skip(Row);
        }
    }
}
