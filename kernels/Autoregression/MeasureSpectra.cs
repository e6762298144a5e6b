namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// A directed measure of each lane's model at each frequency. An item is one frequency of one model.
/// </summary>
/// <param name="Model">The sizes.</param>
/// <param name="Coefficients">From <see cref="InterleaveModels"/>.</param>
/// <param name="Models">How many lanes there are.</param>
/// <param name="Phases">The cosine and sine of each lag, as [frequency, lag, 2].</param>
/// <param name="Weights">
/// One for each signal, to undo the scaling: the innovation's size for PDC, its inverse for DTF, and 1 for gPDC and
/// GOPDC.
/// </param>
/// <param name="Form">One of the constants here.</param>
/// <param name="Matrices">Scratch, for each item: Signals squared complex numbers, and then Signals pivots.</param>
/// <param name="Values">Receives [source, target] for each item.</param>
internal readonly record struct MeasureSpectra(
    AdaptiveModel Model,
    LaneTable Coefficients,
    int Models,
    Buffer<float> Phases,
    Buffer<float> Weights,
    int Form,
    LaneTable Matrices,
    LaneTable Values
) : IKernel
{
    /// <summary>Partial directed coherence (Baccalá and Sameshima 2001), plain or generalized.</summary>
    public const int Partial = 0;

    /// <summary>Generalized orthogonalized PDC (Omidvarnia et al. 2014).</summary>
    public const int Orthogonalized = 1;

    /// <summary>The directed transfer function (Kamiński and Blinowska 1991).</summary>
    public const int Transfer = 2;

    private const int Step = LaneTable.Step;
    private const int Complex = 2 * Step;

    // Keeps a line of zeros from dividing by zero.
    private const float Tiny = 1e-30f;

    public static bool ItemPerLane => true;
    public int Cost => Model.Signals * Model.Size / 8 + 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> matrix = Matrices.Of(item);
        Transform<TFloat, TInt, TMemory>(memory, item, matrix);
        if (Form == Transfer)
            ComplexInverse<TFloat, TInt, TMemory>.InPlace(memory, matrix, Model.Signals);
        StoreShares<TFloat, TInt, TMemory>(memory, matrix, Values.Of(item));
    }

    /// <summary>Writes the identity less the coefficients' Fourier transform, as [target, source, 2].</summary>
    [MethodImpl(AggressiveInlining)]
    private void Transform<TFloat, TInt, TMemory>(TMemory memory, int item, Buffer<float> matrix)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int signals = Model.Signals;
        int order = Model.Size / signals;
        Buffer<float> coefficients = Coefficients.Of(item % Models);
        Buffer<float> phases = Phases.Skip(item / Models * 2 * order);
        for (int target = 0; target < signals; target++)
        for (int source = 0; source < signals; source++)
        {
            TFloat real = target == source ? 1f : 0f;
            TFloat imaginary = 0f;
            for (int lag = 0; lag < order; lag++)
            {
                TFloat coefficient = memory.Load(coefficients, (target * Model.Size + lag * signals + source) * Step);
                real = TFloat.MultiplyAdd(coefficient, -memory.Read(phases, 2 * lag), real);
                imaginary = TFloat.MultiplyAdd(coefficient, memory.Read(phases, 2 * lag + 1), imaginary);
            }

            memory.Store(matrix, (target * signals + source) * Complex, real);
            memory.Store(matrix, (target * signals + source) * Complex + Step, imaginary);
        }
    }

    /// <summary>Measures each weighted entry of the matrix against the total of its row or column.</summary>
    [MethodImpl(AggressiveInlining)]
    private void StoreShares<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> matrix, Buffer<float> values)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // DTF is a share of what reaches a target, and the PDCs of what leaves a source.
        int signals = Model.Signals;
        int along = Form == Transfer ? 1 : signals;
        int across = Form == Transfer ? signals : 1;
        for (int line = 0; line < signals; line++)
        {
            TFloat total = Tiny;
            for (int i = 0; i < signals; i++)
            {
                int at = (line * across + i * along) * Complex;
                TFloat real = memory.Load(matrix, at) * memory.Read(Weights, i);
                TFloat imaginary = memory.Load(matrix, at + Step) * memory.Read(Weights, i);
                total += real * real + imaginary * imaginary;
            }

            for (int i = 0; i < signals; i++)
            {
                int at = (line * across + i * along) * Complex;
                TFloat real = memory.Load(matrix, at) * memory.Read(Weights, i);
                TFloat imaginary = memory.Load(matrix, at + Step) * memory.Read(Weights, i);
                TFloat share =
                    Form == Orthogonalized
                        ? TFloat.Max(real * imaginary, 0f - real * imaginary) / total
                        : TFloat.Sqrt((real * real + imaginary * imaginary) / total);
                int transposed = (line * along + i * across) * Step;
                memory.Store(values, transposed, share);
            }
        }
    }
}
