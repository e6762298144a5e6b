namespace EegGpu.Kernels.Surrogates;

/// <summary>What is compared of a complex number. It is large where there is a link.</summary>
internal enum Statistic
{
    SquaredSize,
    SquaredImaginary,

    /// <summary>The size of the real part times the imaginary one, which GOPDC has.</summary>
    ProductOfParts,
}

/// <summary>What a test keeps for each frequency and pair of one time, as [frequency, pair].</summary>
/// <param name="Observed">The data's statistic.</param>
/// <param name="Weights">One over its mean under chance; zero outside the band.</param>
/// <param name="Reached">How many surrogates have reached it.</param>
internal readonly record struct TestCells(Buffer<float> Observed, Buffer<float> Weights, Buffer<int> Reached)
{
    public TestCells Skip(int cells) => new(Observed.Skip(cells), Weights.Skip(cells), Reached.Skip(cells));
}

/// <summary>
/// Counts the surrogates that reach the data's value, so that no surrogate's result is ever kept. A link is judged on
/// the weighted sum over its band, at that sum's peak over time. An item is a pair of signals.
/// </summary>
/// <param name="Spectra">The surrogates, at some of the frequencies of one time.</param>
/// <param name="Frequencies">How many those are.</param>
/// <param name="Pilots">The first lanes, which only set the weights; there are some in the first batch alone.</param>
/// <param name="Used">The lanes that hold a pilot or a surrogate.</param>
/// <param name="Form">A <see cref="Statistic"/>.</param>
/// <param name="InBand">1 or 0 for each frequency.</param>
/// <param name="Cells">From the first of the frequencies.</param>
/// <param name="Sums">[pair, this time's sum and the peak so far, lane].</param>
/// <param name="EndsTime">1 with the last frequencies of a time.</param>
internal readonly record struct CountSurrogates(
    PairSpectra Spectra,
    int Frequencies,
    int Pilots,
    int Used,
    int Form,
    Buffer<float> InBand,
    TestCells Cells,
    Buffer<float> Sums,
    int EndsTime
) : IKernel
{
    // Keeps a statistic that is always zero from dividing by zero.
    private const float Tiny = 1e-30f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 1 + Frequencies * Spectra.Lanes / 8;

    [MethodImpl(AggressiveInlining)]
    public static TFloat Measure<TFloat, TInt>(int form, TFloat real, TFloat imaginary)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
    {
        if (form == (int)Statistic.ProductOfParts)
            return TFloat.Max(real * imaginary, 0f - real * imaginary);
        TFloat squared = imaginary * imaginary;
        return form == (int)Statistic.SquaredImaginary ? squared : squared + real * real;
    }

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int lanes = Spectra.Lanes;
        Buffer<float> sums = Sums.Skip(2 * item * lanes);
        for (int frequency = 0; frequency < Frequencies; frequency++)
            Count<TFloat, TInt, TMemory>(memory, frequency, item, sums);

        for (int lane = 0; lane < lanes && EndsTime != 0; lane += TFloat.Count)
        {
            TFloat peak = TFloat.Max(memory.Load(sums, lanes + lane), memory.Load(sums, lane));
            memory.Store(sums, lanes + lane, peak);
            memory.Store(sums, lane, (TFloat)0f);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Count<TFloat, TInt, TMemory>(TMemory memory, int frequency, int pair, Buffer<float> sums)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int lanes = Spectra.Lanes;
        Buffer<float> spectrum = Spectra.Of(frequency, pair);
        int cell = frequency * Spectra.Pairs + pair;

        float total = Tiny;
        for (int lane = 0; lane < Pilots; lane += TFloat.Count)
        {
            TFloat value = Measure<TFloat, TInt>(
                Form,
                memory.Load(spectrum, lane),
                memory.Load(spectrum, lanes + lane)
            );
            total = TFloat.AddAcross(total, value);
        }

        float weight = Pilots > 0 ? memory.Read(InBand, frequency) * Pilots / total : memory.Read(Cells.Weights, cell);
        float observed = memory.Read(Cells.Observed, cell);
        int reached = memory.Read(Cells.Reached, cell);
        for (int lane = Pilots; lane < lanes; lane += TFloat.Count)
        {
            // A value that is not a number counts against the link.
            TFloat value = Measure<TFloat, TInt>(
                Form,
                memory.Load(spectrum, lane),
                memory.Load(spectrum, lanes + lane)
            );
            TInt fallsShort = value < observed;
            TInt isUsed = TInt.LaneIndex + lane < Used;
            reached += TInt.CountTrue((fallsShort ^ -1) & isUsed);
            memory.Store(sums, lane, TFloat.MultiplyAdd(value, weight, memory.Load(sums, lane)));
        }

        memory.Write(Cells.Weights, cell, weight);
        memory.Write(Cells.Reached, cell, reached);
    }
}
