namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// A vector from each of four consecutive rows of a banded Cholesky factor, or of its right-hand sides. The four share
/// each load of the rows above them.
/// </summary>
internal struct Panel<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    public TFloat First;
    public TFloat Second;
    public TFloat Third;
    public TFloat Fourth;

    /// <summary>The panel's values, less what the rows above owe them.</summary>
    /// <param name="memory">The device's.</param>
    /// <param name="band">The first row's diagonal.</param>
    /// <param name="down">From an entry of the band to the one below it in the matrix.</param>
    /// <param name="values">The first row's vector.</param>
    /// <param name="valueStep">From a row's vector to the next row's.</param>
    /// <param name="above">The rows that can owe anything. It is rounded up to four.</param>
    [MethodImpl(AggressiveInlining)]
    public static Panel<TFloat, TInt, TMemory> Remainder(
        TMemory memory,
        Buffer<float> band,
        int down,
        Buffer<float> values,
        int valueStep,
        int above
    )
    {
        // Two sums take turns, so that no multiply-add waits for the one before.
        Panel<TFloat, TInt, TMemory> even = default;
        Panel<TFloat, TInt, TMemory> odd = default;
        above = (above + 3) & ~3;
        band = band.Skip(-above * down);
        values = values.Skip(-above * valueStep);
        for (; above > 0; above -= 4)
        {
            even.Add(memory, band, memory.Load(values, 0));
            odd.Add(memory, band.Skip(down), memory.Load(values, valueStep));
            even.Add(memory, band.Skip(2 * down), memory.Load(values, 2 * valueStep));
            odd.Add(memory, band.Skip(3 * down), memory.Load(values, 3 * valueStep));
            band = band.Skip(4 * down);
            values = values.Skip(4 * valueStep);
        }

        even.First = memory.Load(values, 0) - (even.First + odd.First);
        even.Second = memory.Load(values, valueStep) - (even.Second + odd.Second);
        even.Third = memory.Load(values, 2 * valueStep) - (even.Third + odd.Third);
        even.Fourth = memory.Load(values, 3 * valueStep) - (even.Fourth + odd.Fourth);
        return even;
    }

    /// <summary>Takes the finished first row out of the later ones, as the next two methods do for theirs.</summary>
    [MethodImpl(AggressiveInlining)]
    public void EliminateFirst(TMemory memory, Buffer<float> diagonal)
    {
        Second -= First * memory.Read(diagonal, 1);
        Third -= First * memory.Read(diagonal, 2);
        Fourth -= First * memory.Read(diagonal, 3);
    }

    [MethodImpl(AggressiveInlining)]
    public void EliminateSecond(TMemory memory, Buffer<float> diagonal)
    {
        Third -= Second * memory.Read(diagonal, 1);
        Fourth -= Second * memory.Read(diagonal, 2);
    }

    [MethodImpl(AggressiveInlining)]
    public void EliminateThird(TMemory memory, Buffer<float> diagonal) => Fourth -= Third * memory.Read(diagonal, 1);

    [MethodImpl(AggressiveInlining)]
    private void Add(TMemory memory, Buffer<float> factors, TFloat values)
    {
        First = TFloat.MultiplyAdd(memory.Read(factors, 0), values, First);
        Second = TFloat.MultiplyAdd(memory.Read(factors, 1), values, Second);
        Third = TFloat.MultiplyAdd(memory.Read(factors, 2), values, Third);
        Fourth = TFloat.MultiplyAdd(memory.Read(factors, 3), values, Fourth);
    }
}
