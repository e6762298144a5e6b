namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// A directed measure of each lane's model at each frequency. An item is one frequency of one model.
/// </summary>
/// <param name="Model">The coefficients.</param>
/// <param name="Models">How many lanes there are.</param>
/// <param name="Phases">The cosine and sine of each lag, as [frequency, lag, 2].</param>
/// <param name="Weights">One for each signal, to undo the scaling: the innovation's size for PDC, its inverse for DTF, and 1 for gPDC and GOPDC.</param>
/// <param name="Form">One of the constants here.</param>
/// <param name="Matrices">Scratch, for each item: Signals squared complex numbers, and then Signals pivots.</param>
/// <param name="Values">Receives [source, target] for each item.</param>
internal readonly record struct MeasureSpectra(
    AdaptiveModel Model,
    int Models,
    Buffer<float> Phases,
    Buffer<float> Weights,
    int Form,
    LaneTable Matrices,
    LaneTable Values
) : IKernel
{
    public const int Partial = 0,
        Orthogonalized = 1,
        Transfer = 2;

    private const int Step = LaneTable.Step,
        Complex = 2 * Step;

    public static bool ItemPerLane => true;
    public int Cost => Model.Signals * Model.Size / 8 + 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int signals = Model.Signals,
            order = Model.Size / signals;
        Buffer<float> coefficients = Model.Coefficients.Of(item % Models),
            phases = Phases.Skip(item / Models * 2 * order),
            matrix = Matrices.Of(item),
            values = Values.Of(item);
        for (int target = 0; target < signals; target++)
        for (int source = 0; source < signals; source++)
        {
            TFloat real = target == source ? 1f : 0f,
                imaginary = 0f;
            for (int lag = 0; lag < order; lag++)
            {
                TFloat coefficient = memory.Load(coefficients, (target * Model.Size + lag * signals + source) * Step);
                real = TFloat.MultiplyAdd(coefficient, -memory.Read(phases, 2 * lag), real);
                imaginary = TFloat.MultiplyAdd(coefficient, memory.Read(phases, 2 * lag + 1), imaginary);
            }

            memory.Store(matrix, (target * signals + source) * Complex, real);
            memory.Store(matrix, (target * signals + source) * Complex + Step, imaginary);
        }

        if (Form == Transfer)
            ComplexInverse<TFloat, TInt, TMemory>.InPlace(memory, matrix, signals);

        // DTF is a share of what reaches a target, and the PDCs of what leaves a source.
        int along = Form == Transfer ? 1 : signals,
            across = Form == Transfer ? signals : 1;
        for (int line = 0; line < signals; line++)
        {
            TFloat total = 1e-30f;
            for (int pass = 0; pass < 2; pass++)
            for (int i = 0; i < signals; i++)
            {
                int at = (line * across + i * along) * Complex;
                TFloat real = memory.Load(matrix, at) * memory.Read(Weights, i),
                    imaginary = memory.Load(matrix, at + Step) * memory.Read(Weights, i),
                    square = real * real + imaginary * imaginary;
                if (pass == 0)
                    total += square;
                else
                    memory.Store(
                        values,
                        (line * along + i * across) * Step,
                        Form == Orthogonalized
                            ? TFloat.Max(real * imaginary, 0f - real * imaginary) / total
                            : TFloat.Sqrt(square / total)
                    );
            }
        }
    }
}
