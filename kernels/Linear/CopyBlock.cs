namespace EegGpu.Kernels.Linear;

/// <summary>
/// Copies a block of a row-major matrix, whose width is a multiple of <see cref="SubtractProduct.StripWidth"/>. An item
/// is one element.
/// </summary>
/// <param name="Source">The block's first element.</param>
/// <param name="SourceStride">From one of its rows to the next.</param>
/// <param name="Target">Receives it.</param>
/// <param name="TargetStride">From one row to the next there.</param>
/// <param name="StripStep">From one strip of columns to the next there.</param>
/// <param name="Columns">The block's width.</param>
internal readonly record struct CopyBlock(
    Buffer<float> Source,
    int SourceStride,
    Buffer<float> Target,
    int TargetStride,
    int StripStep,
    int Columns
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int row = item / Columns;
        int column = item - row * Columns;
        int strip = column / SubtractProduct.StripWidth;
        int inStrip = column - strip * SubtractProduct.StripWidth;
        TFloat values = memory.Load(Source, row * SourceStride + column);
        memory.Store(Target, strip * StripStep + row * TargetStride + inStrip, values);
    }
}
