namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// Solves each net's banded equations by Cholesky, for its displacement from the start. An item is a net, and the lanes
/// run along the band.
/// </summary>
internal readonly record struct SolveNets(NetEquations Equations) : IKernel
{
    private const int Row = NetEquations.Row;
    private const int Axes = 3;

    // Keeps a pivot that rounding took to zero or below from giving NaN.
    private const float LeastPivot = 1e-12f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => Shape.Unknowns * Shape.Width * Shape.Width / 32;

    private BandShape Shape => Equations.Shape;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> band = Equations.BandOf(item);
        Buffer<float> sides = Equations.SidesOf(item);
        Factor<TFloat, TInt, TMemory>(memory, band, sides);
        SubstituteBack<TFloat, TInt, TMemory>(memory, band, sides, Equations.NetOf(item));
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

            Quad start = memory.Read(Equations.Start, row);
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
        FourSums<TFloat, TInt, TMemory> sums = default;
        count = (count + 3) & ~3;
        factors = factors.Skip((count - 3) * factorStep);
        values = values.Skip((count - 3) * valueStep);

        // Eight at a time, since a GPU waits once for all the loads of a round.
        for (; count >= 8; count -= 8)
        {
            sums.Add(memory, factors, factorStep, values, valueStep);
            sums.Add(memory, factors.Skip(-4 * factorStep), factorStep, values.Skip(-4 * valueStep), valueStep);
            factors = factors.Skip(-8 * factorStep);
            values = values.Skip(-8 * valueStep);
        }

        if (count > 0)
            sums.Add(memory, factors, factorStep, values, valueStep);
        return sums.Total;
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

/// <summary>A sum of products in four parts, so that no multiply-add waits for the one before.</summary>
internal struct FourSums<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private TFloat first;
    private TFloat second;
    private TFloat third;
    private TFloat fourth;

    public readonly TFloat Total
    {
        [MethodImpl(AggressiveInlining)]
        get => fourth + third + second + first;
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(TMemory memory, Buffer<float> factors, int factorStep, Buffer<float> values, int valueStep)
    {
        fourth = TFloat.MultiplyAdd(memory.Read(factors, 3 * factorStep), memory.Load(values, 3 * valueStep), fourth);
        third = TFloat.MultiplyAdd(memory.Read(factors, 2 * factorStep), memory.Load(values, 2 * valueStep), third);
        second = TFloat.MultiplyAdd(memory.Read(factors, factorStep), memory.Load(values, valueStep), second);
        first = TFloat.MultiplyAdd(memory.Read(factors, 0), memory.Load(values, 0), first);
    }
}
