using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The two steps of a Kalman update, with the lanes along a matrix's rows. The rows are counted in fours, and any
/// beyond the matrix's own are zero.
/// </summary>
internal static class KalmanRows<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    /// <summary>The sum of the rows, each times its factor, over so many columns and their padding.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Combine(
        TMemory memory,
        Buffer<float> factors,
        int factorStep,
        PaddedMatrix matrix,
        int columns,
        Buffer<float> sum
    )
    {
        for (int column = 0; column < Layout.PadToLanes(columns); column += TFloat.Count)
        {
            Buffer<float> top = matrix.Values.Skip(column);
            TFloat total = FourSums<TFloat, TInt, TMemory>.Of(
                memory,
                factors,
                factorStep,
                top,
                matrix.Stride,
                matrix.Rows
            );
            memory.Store(sum, column, total);
        }
    }

    /// <summary>Takes step[row] step[column] from each entry, which keeps a covariance exactly symmetric.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void SubtractSquare(TMemory memory, PaddedMatrix matrix, Buffer<float> step)
    {
        int stride = matrix.Stride;
        for (int row = 0; row < matrix.Rows; row += 4)
        {
            TFloat first = -memory.Read(step, row);
            TFloat second = -memory.Read(step, row + 1);
            TFloat third = -memory.Read(step, row + 2);
            TFloat fourth = -memory.Read(step, row + 3);
            for (int column = 0; column < stride; column += TFloat.Count)
            {
                // All are loaded before any is stored, so that a GPU waits for them once.
                Buffer<float> at = matrix.Values.Skip(row * stride + column);
                TFloat along = memory.Load(step, column);
                TFloat a = TFloat.MultiplyAdd(first, along, memory.Load(at, 0));
                TFloat b = TFloat.MultiplyAdd(second, along, memory.Load(at, stride));
                TFloat c = TFloat.MultiplyAdd(third, along, memory.Load(at, 2 * stride));
                TFloat d = TFloat.MultiplyAdd(fourth, along, memory.Load(at, 3 * stride));
                memory.Store(at, 0, a);
                memory.Store(at, stride, b);
                memory.Store(at, 2 * stride, c);
                memory.Store(at, 3 * stride, d);
            }
        }
    }
}

/// <summary>A row-major matrix, whose stride is padded to the lanes and whose rows are padded to four.</summary>
internal readonly record struct PaddedMatrix(Buffer<float> Values, int Rows, int Stride)
{
    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Row(int row) => Values.Skip(row * Stride);

    [MethodImpl(AggressiveInlining)]
    public PaddedMatrix From(int column) => new(Values.Skip(column), Rows, Stride);
}
