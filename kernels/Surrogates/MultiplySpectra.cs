namespace EegGpu.Kernels.Surrogates;

/// <summary>
/// Product[row, column] is the sum over k of Spectra[k, row] Factor[k, column], for each frequency and surrogate. The
/// product comes out transposed, so two launches multiply from both sides. An item is one row of one surrogate.
/// </summary>
/// <param name="Spectra">The surrogates' matrices.</param>
/// <param name="Factors">A complex matrix for each frequency, which all surrogates share.</param>
/// <param name="InnerStep">The floats from one k of a factor to the next.</param>
/// <param name="ColumnStep">The floats from one of its columns to the next.</param>
/// <param name="Product">Receives the result.</param>
internal readonly record struct MultiplySpectra(
    PairSpectra Spectra,
    Buffer<float> Factors,
    int InnerStep,
    int ColumnStep,
    PairSpectra Product
) : IKernel
{
    // So many columns share each load of the surrogates' entries.
    private const int Block = 4;

    public static bool ItemPerLane => true;
    public int Cost => 1 + Spectra.Pairs / 16;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int signals = Spectra.Signals;
        int lanes = Spectra.Lanes;
        int line = item / lanes;
        int lane = item - line * lanes;
        int frequency = line / signals;
        int row = line - frequency * signals;
        Buffer<float> entries = Spectra.Of(frequency, row).Skip(lane);
        Buffer<float> factors = Factors.Skip(2 * frequency * Spectra.Pairs);
        Buffer<float> product = Product.Of(frequency, row * signals).Skip(lane);
        for (int column = 0; column < signals; column += Block)
            MultiplyBlock<TFloat, TInt, TMemory>(memory, entries, factors, column, product);
    }

    [MethodImpl(AggressiveOptimization)]
    private void MultiplyBlock<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> entries,
        Buffer<float> factors,
        int first,
        Buffer<float> product
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // Columns past the end repeat the last one, in place of tail code.
        int signals = Spectra.Signals;
        int lanes = Spectra.Lanes;
        int second = Math.Min(first + 1, signals - 1);
        int third = Math.Min(first + 2, signals - 1);
        int fourth = Math.Min(first + 3, signals - 1);
        Buffer<float> columnA = factors.Skip(first * ColumnStep);
        Buffer<float> columnB = factors.Skip(second * ColumnStep);
        Buffer<float> columnC = factors.Skip(third * ColumnStep);
        Buffer<float> columnD = factors.Skip(fourth * ColumnStep);

        ComplexSum<TFloat, TInt, TMemory> a = default;
        ComplexSum<TFloat, TInt, TMemory> b = default;
        ComplexSum<TFloat, TInt, TMemory> c = default;
        ComplexSum<TFloat, TInt, TMemory> d = default;
        int entryStep = signals * Spectra.PairStep;
        int innerStep = InnerStep;
        for (int k = 0; k < signals * innerStep; k += innerStep)
        {
            TFloat real = memory.Load(entries, 0);
            TFloat imaginary = memory.Load(entries, lanes);
            TFloat minusImaginary = 0f - imaginary;
            a.Add(memory, columnA.Skip(k), real, imaginary, minusImaginary);
            b.Add(memory, columnB.Skip(k), real, imaginary, minusImaginary);
            c.Add(memory, columnC.Skip(k), real, imaginary, minusImaginary);
            d.Add(memory, columnD.Skip(k), real, imaginary, minusImaginary);
            entries = entries.Skip(entryStep);
        }

        a.Store(memory, product.Skip(first * Product.PairStep), lanes);
        b.Store(memory, product.Skip(second * Product.PairStep), lanes);
        c.Store(memory, product.Skip(third * Product.PairStep), lanes);
        d.Store(memory, product.Skip(fourth * Product.PairStep), lanes);
    }
}

/// <summary>A sum of complex products, a lane each.</summary>
internal struct ComplexSum<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private TFloat realSum;
    private TFloat imaginarySum;

    /// <summary>Adds the lanes' numbers times the one that is stored at the factor.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(TMemory memory, Buffer<float> factor, TFloat real, TFloat imaginary, TFloat minusImaginary)
    {
        TFloat factorReal = memory.Read(factor, 0);
        TFloat factorImaginary = memory.Read(factor, 1);
        realSum = TFloat.MultiplyAdd(factorReal, real, realSum);
        realSum = TFloat.MultiplyAdd(factorImaginary, minusImaginary, realSum);
        imaginarySum = TFloat.MultiplyAdd(factorReal, imaginary, imaginarySum);
        imaginarySum = TFloat.MultiplyAdd(factorImaginary, real, imaginarySum);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(TMemory memory, Buffer<float> target, int lanes)
    {
        memory.Store(target, 0, realSum);
        memory.Store(target, lanes, imaginarySum);
    }
}
