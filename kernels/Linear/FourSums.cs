namespace EegGpu.Kernels.Linear;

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

    /// <summary>
    /// The sum of factors[i factorStep] times the vector at values[i valueStep], for i up to a count that is a multiple
    /// of four. A step may be negative.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Of(
        TMemory memory,
        Buffer<float> factors,
        int factorStep,
        Buffer<float> values,
        int valueStep,
        int count
    )
    {
        // Eight at a time, since a GPU waits once for all the loads of a round.
        FourSums<TFloat, TInt, TMemory> sums = default;
        for (; count >= 8; count -= 8)
        {
            sums.Add(memory, factors, factorStep, values, valueStep);
            sums.Add(memory, factors.Skip(4 * factorStep), factorStep, values.Skip(4 * valueStep), valueStep);
            factors = factors.Skip(8 * factorStep);
            values = values.Skip(8 * valueStep);
        }

        if (count > 0)
            sums.Add(memory, factors, factorStep, values, valueStep);
        return sums.first + sums.second + sums.third + sums.fourth;
    }

    [MethodImpl(AggressiveInlining)]
    private void Add(TMemory memory, Buffer<float> factors, int factorStep, Buffer<float> values, int valueStep)
    {
        first = TFloat.MultiplyAdd(memory.Read(factors, 0), memory.Load(values, 0), first);
        second = TFloat.MultiplyAdd(memory.Read(factors, factorStep), memory.Load(values, valueStep), second);
        third = TFloat.MultiplyAdd(memory.Read(factors, 2 * factorStep), memory.Load(values, 2 * valueStep), third);
        fourth = TFloat.MultiplyAdd(memory.Read(factors, 3 * factorStep), memory.Load(values, 3 * valueStep), fourth);
    }
}
